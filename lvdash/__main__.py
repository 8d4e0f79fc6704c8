from lvdash.cli import main

raise SystemExit(main())
