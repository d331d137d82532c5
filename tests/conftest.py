import pytest
from hypothesis import HealthCheck, settings
from input_paths import is_input_path

from optisynth.press.designs import Designs, Model

# The first example of a test may compile kernels, so there is no deadline.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def misspelt_paths_fail():
    """In the product, an input that no study can have would give its default in silence."""

    def checked(method):
        def check(self, path, *default):
            assert is_input_path(path), f"no study has an input {path}"
            return method(self, path, *default)

        return check

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Designs, "get", checked(Designs.get))
        patch.setattr(Model, "has", checked(Model.has))
        yield
