"""`python -m dsevolve` is the `dsevolve` command."""

from dsevolve import shadowing

if __name__ == "__main__":
    shadowing.ignore_working_folder()

    from dsevolve.cli import main

    main()
