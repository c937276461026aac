"""Where the library says what it did unasked. The command line prints this on standard error."""

import logging

notices = logging.getLogger("treebench")
