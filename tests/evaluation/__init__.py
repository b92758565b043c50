import pytest

expects_errors = pytest.mark.filterwarnings("ignore:.* records have an error")
