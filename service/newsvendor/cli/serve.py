"""`newsvendor serve`."""

import argparse
import os
from contextlib import ExitStack
from tempfile import TemporaryDirectory

from pydantic import ValidationError

from newsvendor.errors import InvalidRequestError

# Longer than nginx and most load balancers keep an idle connection, so that they close it first.
_KEEP_ALIVE_SECONDS = 75


def serve(options: argparse.Namespace) -> int:
    import uvicorn

    from newsvendor.api.logs import server_config
    from newsvendor.settings import Settings

    if options.workers < 1 or not 0 <= options.port < 2**16:
        raise InvalidRequestError("--workers must be 1 or more, and --port from 0 to 65535.")
    try:
        settings = Settings()
    except ValidationError as error:
        first = error.errors()[0]
        raise InvalidRequestError.at(
            f"NEWSVENDOR_{first['loc'][0]}".upper(), first["msg"]
        ) from None
    if not os.environ.get("NEWSVENDOR_SOLVER_PROCESSES"):
        shared = max(settings.solver_processes // options.workers, 1)
        os.environ["NEWSVENDOR_SOLVER_PROCESSES"] = str(shared)
    with ExitStack() as stack:
        if options.workers > 1 and "PROMETHEUS_MULTIPROC_DIR" not in os.environ:
            folder = stack.enter_context(TemporaryDirectory(prefix="newsvendor-metrics-"))
            os.environ["PROMETHEUS_MULTIPROC_DIR"] = folder
        uvicorn.run(
            "newsvendor.api.app:create_worker",
            factory=True,
            host=options.host,
            port=options.port,
            workers=options.workers,
            log_config=server_config(settings.log_level),
            access_log=False,
            server_header=False,
            proxy_headers=False,
            timeout_keep_alive=_KEEP_ALIVE_SECONDS,
            timeout_graceful_shutdown=int(settings.deadline_seconds) + 5,
            timeout_worker_healthcheck=30,
        )
    return 0
