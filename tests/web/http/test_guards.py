from dash import Input, Output, State

from epilever.web.factory import create_app

INPUTS = [{"id": "a", "property": "data", "value": 2}]
STATE = [{"id": "b", "property": "data", "value": 3}]


def call_new_callback(outputs, function, named_outputs):
    """Returns the response to a sound call, having checked that forged outputs are refused."""
    app = create_app()
    dependencies = (*outputs, Input("a", "data"), State("b", "data"))
    app.callback(*dependencies, prevent_initial_call=True)(function)
    body = {
        "output": list(app.callback_map)[-1],
        "inputs": INPUTS,
        "state": STATE,
        "changedPropIds": ["a.data"],
    }
    post = app.server.test_client().post
    for forged in ([{"id": "x", "property": "data"}] * 2, {"id": "z", "property": "data"}, 7):
        assert post("/_dash-update-component", json=body | {"outputs": forged}).status_code == 400
    if named_outputs:
        body["outputs"] = named_outputs
    return post("/_dash-update-component", json=body)


def test_a_callback_with_two_outputs_is_answered():
    named = [{"id": id, "property": "data"} for id in "xy"]
    response = call_new_callback(
        [Output(id, "data") for id in "xy"], lambda a, b: (a + b, a * b), named
    )
    assert response.json["response"] == {"x": {"data": 5}, "y": {"data": 6}}


def test_a_callback_whose_id_has_parts_is_answered():
    id = {"kind": "row.1", "index": 1}
    response = call_new_callback(
        [Output(id, "data")], lambda a, b: a + b, {"id": id, "property": "data"}
    )
    assert list(response.json["response"].values()) == [{"data": 5}]


def test_a_callback_with_no_output_is_answered():
    seen = []
    assert call_new_callback([], lambda *values: seen.append(values), None).status_code < 300
    assert seen == [(2, 3)]
