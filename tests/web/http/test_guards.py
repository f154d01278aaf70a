from dash import Input, Output, State

from epilever.web.factory import create_app

INPUTS = [{"id": "a", "property": "data", "value": 2}]
STATE = [{"id": "b", "property": "data", "value": 3}]


def called(outputs, result, named):
    """The statuses of a sound call of a new callback, and of ones that name other outputs."""
    app = create_app()
    app.callback(*outputs, Input("a", "data"), State("b", "data"), prevent_initial_call=True)(
        result
    )
    body = {
        "output": list(app.callback_map)[-1],
        "inputs": INPUTS,
        "state": STATE,
        "changedPropIds": ["a.data"],
    }
    post = app.server.test_client().post
    for forged in ([{"id": "x", "property": "data"}] * 2, {"id": "z", "property": "data"}, 7):
        assert post("/_dash-update-component", json=body | {"outputs": forged}).status_code == 400
    return post("/_dash-update-component", json=body | ({"outputs": named} if named else {}))


def test_a_callback_with_two_outputs_is_answered():
    named = [{"id": id, "property": "data"} for id in "xy"]
    response = called([Output(id, "data") for id in "xy"], lambda a, b: (a + b, a * b), named)
    assert response.json["response"] == {"x": {"data": 5}, "y": {"data": 6}}


def test_so_is_one_whose_id_has_parts():
    id = {"kind": "row.1", "index": 1}
    response = called([Output(id, "data")], lambda a, b: a + b, {"id": id, "property": "data"})
    assert list(response.json["response"].values()) == [{"data": 5}]


def test_and_one_with_no_output():
    seen = []
    assert called([], lambda *given: seen.append(given), None).status_code < 300
    assert seen == [(2, 3)]
