"""`python -m rankindep_cli` is the `rankindep` command."""

from rankindep_cli._cli import main

if __name__ == "__main__":
    main()
