"""`python -m dsevolve` is the `dsevolve` command."""

from dsevolve.cli import main

main()
