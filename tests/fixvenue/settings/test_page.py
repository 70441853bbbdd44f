import re

from fixvenue.settings.keys import all_keys
from fixvenue.settings.loading import load_settings
from tests.support.settings_page import PAGE, current_page


def test_the_page_has_the_models_keys():
    assert PAGE.read_text() == current_page(), "run: python -m tests.support.settings_page"


def test_the_pages_example_loads(tmp_path):
    file = tmp_path / "venue.toml"
    file.write_text(re.search(r"```toml\n(.*?)```", PAGE.read_text(), re.DOTALL)[1])
    assert load_settings(file).sessions[0].cancel_on_disconnect


def test_no_two_keys_share_a_variable():
    variables = [variable for key in all_keys().values() for variable in key.variables]
    assert len(variables) == len(set(variables))
