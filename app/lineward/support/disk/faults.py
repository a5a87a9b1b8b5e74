"""The log file, where anything unexpected is written."""

import errno
import logging
from logging.handlers import RotatingFileHandler

from lineward import __version__
from lineward.support.disk.folders import user_folder


def record_fault(error: BaseException) -> str:
    """Write the traceback to the log file, and return what to tell the user."""
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
        return "The disk is full. Free some space and try again. Nothing saved is lost."
    message = f"Something unexpected went wrong ({type(error).__name__}). Nothing saved is lost."
    path = user_folder() / "lineward.log"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(path, maxBytes=1_000_000, backupCount=2, encoding="utf-8")
    except OSError:
        return message
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
    details = (type(error), error, error.__traceback__)
    handler.emit(logging.makeLogRecord({"msg": f"Lineward {__version__}", "exc_info": details}))
    handler.close()
    return f"{message} Try again; if it recurs, report it with the details in {path}."
