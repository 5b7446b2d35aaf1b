"""`python -m kinaware`."""

from kinaware.cli.main import main

main()
