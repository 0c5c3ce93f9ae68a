"""The gain of the filter that a repeated assessment behaves like."""
