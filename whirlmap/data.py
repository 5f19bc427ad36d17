"""The types in which a result's JSON and its long records are passed around."""

from collections.abc import Mapping
from typing import Any

import numpy as np

Row = dict[str, Any]
Data = Mapping[str, Any]
Arrays = dict[str, np.ndarray]
