"""`python -m newsvendor.api` prints the OpenAPI document."""

import json
import sys

from newsvendor.api.app import create_app

sys.stdout.write(json.dumps(create_app().openapi(), indent=1) + "\n")
