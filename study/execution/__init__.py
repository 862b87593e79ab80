"""Computing runs on Ray actors."""

import os

# Ray reads these once, as it is imported. Under `uv run`, it would rebuild the workers' environment
# from the working folder; and on SIGTERM its C++ code would print a stack and abort.
os.environ.setdefault("RAY_ENABLE_UV_RUN_RUNTIME_ENV", "0")
os.environ.setdefault("RAY_DISABLE_FAILURE_SIGNAL_HANDLER", "1")
