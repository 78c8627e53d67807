"""Small examples of single steps."""

from wu_sched._book.widgets.fields import Field, stops


def test_a_slider_for_any_value_where_a_slider_may_stop():
    assert stops(3, 0, 5) == [0, 1, 2, 3, 4, 5]


def test_a_slider_for_any_value_typing():
    field = Field("due", stops(3, 0, 5), 3, moved=print)
    field.box.value = "250"
    assert field.slider.value == 250
