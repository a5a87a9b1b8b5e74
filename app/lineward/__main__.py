import sys

if __name__ == "__main__":
    from lineward.store import sqlite_host

    if sys.argv[1:] == [sqlite_host.COMMAND]:
        sqlite_host.main()
    from lineward.cli.main import main

    raise SystemExit(main())
