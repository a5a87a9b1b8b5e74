from lineward.cli.main import main

raise SystemExit(main())
