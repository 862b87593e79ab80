"""`swarmstudy pack FILE`, as a script."""

import sys

from study.commands.app import main

if __name__ == "__main__":
    main(["pack", *sys.argv[1:]])
