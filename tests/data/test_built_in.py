import numpy as np
from scipy.signal import periodogram

from lvdash.data.built_in import built_in_key, columns_of
from tests.support import ask


def test_the_long_hare_and_lynx_series_has_every_year_and_the_ten_year_cycle():
    years, *both = columns_of("hare-lynx-long")[1].T
    assert years.tolist() == list(range(1845, 1936))
    for counts in both:
        frequencies, power = periodogram(np.log(counts), nfft=1024)
        assert 9 < 1 / frequencies[power.argmax()] < 10.5


def test_the_long_series_opens_with_its_credit_and_travels_in_a_link():
    reply = ask(action={"name": "choose_dataset", "value": "hare-lynx-long"})
    assert (reply["scenario"]["species"], reply["scenario"]["t_end"]) == (["Hare", "Lynx"], 90)
    assert "MacLulich (1937)" in str(reply["children"])
    reopened = ask(action={"name": "open_link", "value": reply["link"]})
    assert built_in_key(reopened["scenario"]["data"]) == "hare-lynx-long"
