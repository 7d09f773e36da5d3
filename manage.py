#!/usr/bin/env python
from rucore.cli import main

if __name__ == "__main__":
    main()
