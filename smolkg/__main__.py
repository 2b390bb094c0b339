import sys

from smolkg.cli.main import main

sys.exit(main())
