import numpy as np
import pandas as pd
import pytest
from django.core.files.storage import default_storage

from core.jobs.writing import ResultWriter


@pytest.mark.parametrize("values", [[0.1, np.nan, -np.inf, 5e-324], []])
def test_a_stored_matrix_reads_back_as_it_was(db, values):
    matrix = pd.DataFrame({"value": np.array(values, dtype=float)})
    with ResultWriter(1) as writer:
        writer.add({"replicates": matrix}, {})
        stored = writer.finish()["replicates"]

    with default_storage.open(stored) as file:
        pd.testing.assert_frame_equal(pd.read_parquet(file), matrix, check_exact=True)
