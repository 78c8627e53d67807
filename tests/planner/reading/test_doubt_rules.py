"""Small examples of single steps."""

import pytest

from wu_sched import read_jobs
from wu_sched._jobs import InputError


def test_what_the_values_give_away_labels():
    orders = {"p": [2, 2, 2], "d": [4, 4, 4], "Fase": ["Abierta", "Cerrada", "Anulada"]}
    assert len(read_jobs(orders, where=["Fase!=Cerrada", "Fase!=Anulada"], strict=True)) == 1


def test_what_the_values_give_away_all_together():
    table = read_jobs(
        {"p": [2, 2, 1], "d": [4, 6, 9], "Zone": ["N", "S", "N"], "Customer": ["Mill"] * 3}
    )
    assert not table.warnings


def test_trying_the_advice_the_trial():
    # Here three columns hold numbers. As the work, one is refused and one leaves no job a chance.
    orders = {"Aufwand": [2, 3], "Saldo": [-5, -1], "Konto": [4711, 4712], "Due": [4, 8]}
    with pytest.raises(InputError, match="processing=Aufwand"):
        read_jobs(orders)
    try:
        read_jobs(orders)
    except ValueError as error:
        assert "=Saldo" not in str(error) and "=Konto" not in str(error)
        print(error)
