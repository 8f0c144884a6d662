"""Python runs a module of this name at its start. During a recording, this one comes first on its path."""
import os
import sys

if sys.version_info >= (3, 8):
    import kaizen_recorder

    kaizen_recorder.install(os.path.dirname(__file__))

# The environment may have a module of this name too.
sys.path[:] = [path for path in sys.path if path != os.path.dirname(__file__)]
this = sys.modules.pop(__name__)
try:
    import sitecustomize
except ImportError:
    sys.modules[__name__] = this
