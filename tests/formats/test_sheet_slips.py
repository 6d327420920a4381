"""Totals in a matrix, and decimal commas without quotes."""

import pandas as pd
import pytest

from tests.support.data import FAULTS
from tourproof.formats import read
from tourproof.model import InputError

SECONDS = [[0, 600, 1251], [660, 0, 300], [1300, 320, 0]]
MATRIX = "from,Depot,Mill,Quay\nDepot,,600,1250.5\nMill,660,,300\n"
ORDERS = "deliveryArrivalWaypoint,penaltyCost,deliveryDuration\n"


@pytest.fixture
def day(tmp_path):
    def read_day(orders=FAULTS / "matrix-orders.csv", durations=FAULTS / "matrix-total-row.csv", **more):
        tables = {"source": orders, "durations": durations, **more}
        for name, table in tables.items():
            if isinstance(table, str):
                tables[name] = tmp_path / f"{name}.csv"
                tables[name].write_text(table)
        return read(**tables, vehicles=FAULTS / "matrix-vans.csv")

    return read_day


def test_a_row_of_totals_is_no_place(day):
    problem = day(distances=MATRIX + "Quay,1,2,\n")
    assert problem.travel.matrices[0].seconds.tolist() == SECONDS
    [warning] = problem.warnings
    assert warning.endswith("matrix-total-row.csv: 'Total' is taken for totals, and left out.")


def test_nor_are_the_margins_of_a_pivot_table(day):
    frame = pd.DataFrame(SECONDS, index=["Depot", "Mill", "Quay"], columns=["Depot", "Mill", "Quay"])
    frame["Grand Total"] = frame.sum(axis=1)
    frame.loc["Grand Total"] = frame.sum()
    assert day(durations=frame).travel.matrices[0].seconds.tolist() == SECONDS


def test_a_place_may_be_called_total(day):
    problem = day(ORDERS + "Total,1,1\n", "from,Depot,Total\nDepot,0,5\nTotal,6,0\n")
    assert (problem.travel.matrices[0].seconds.tolist(), problem.warnings) == ([[0, 5], [6, 0]], ())


def test_another_row_without_a_column_gives_a_warning(day):
    assert "'Average' only as a row" in day(durations=MATRIX + "Quay,1,2,\nAverage,1,2,3\n").warnings[0]


def test_a_decimal_comma_in_a_matrix_is_noticed(day):
    with pytest.raises(InputError, match=r"row 4: gives 320 from 'Quay' to itself.*quotes"):
        day(durations=MATRIX + "Quay,1300,5,320,\n")
    with pytest.raises(InputError, match=r"row 4: has 4 values.*quotes"):
        day(durations=MATRIX + "Quay,1300,5,320,0\n")
    assert "row 4 gives 320" in day(durations=MATRIX + "Quay,1300,5,320\n").warnings[0]


def test_a_decimal_comma_before_an_empty_last_cell_is_noticed(day):
    with pytest.raises(InputError, match=r"row 3: has more commas.*If 12,5 is one number"):
        day(ORDERS + "Mill,7,60\nQuay,12,5,\n")
    assert "row 2 has more commas" in day(ORDERS + "Mill,7,5,\nQuay,12,5,\n").warnings[0]
    assert day(ORDERS + 'Mill,7,60\nQuay,"12,5",,\n').shipments[1].penalty == 12.5
