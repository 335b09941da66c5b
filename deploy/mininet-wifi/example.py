#!/usr/bin/env python3
"""The example, run from a clone. Once pip has installed it, it is mlstcd-mininet-example."""

from demonstration.command import Parser, Trial, demonstrate, main, read_arguments

__all__ = ["Parser", "Trial", "demonstrate", "main", "read_arguments"]

if __name__ == "__main__":
    main()
