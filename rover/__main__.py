"""`python -m rover` is `rover`."""

from rover.cli.main import main

if __name__ == "__main__":
    main()
