"""Progress goes to the logger "rubberlife", which the command line shows on standard error."""

from rubberlife.messages import LOGGER

progress = LOGGER.info
