"""`python -m aspicpy`."""

from aspicpy.cli import main

if __name__ == "__main__":
    main()
