"""Tables of data, in text files and workbooks."""
