"""`python -m scvdr`."""

from scvdr.cli.main import main

if __name__ == "__main__":
    main()
