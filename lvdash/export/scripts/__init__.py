"""A scenario as a short stand-alone script. What a script cannot express is refused by name."""

from lvdash.export.scripts.python import python_script
from lvdash.export.scripts.r import r_script
from lvdash.export.scripts.xpp import xpp_script

WRITERS = {"python": python_script, "r": r_script, "xpp": xpp_script}
