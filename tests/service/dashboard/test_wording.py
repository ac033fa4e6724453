def each(modules, module, function, cases):
    """What a function of the page gives for each list of arguments."""
    return modules.evaluate(module, f"(module, cases) => cases.map((given) => module.{function}(...given))", cases)


def test_figures_are_worded_for_an_operator_and_read_back(modules):
    shares = [[0], [1 / 9252], [0.01], [0.999], [1]]
    assert each(modules, "format.js", "percent", shares) == ["0%", "<1%", "1%", ">99%", "100%"]

    # A comma that may be a decimal mark is left for the service to refuse.
    typed = [["3,667"], [" 1,234,567.25 "], ["Unlimited"], ["3,5"], ["0,667"]]
    assert each(modules, "format.js", "typedLimit", typed) == ["3667", "1234567.25", None, "3,5", "0,667"]

    flows = [[260_000, "1000 m3/h"], [5, "LPS"], [5, "constructor"], [5, None]]
    assert each(modules, "units.js", "withUnit", flows) == ["260,000 thousand m³/h", "5 L/s", "5 constructor", "5"]

    volumes = [[48, "GWh/d"], [2, "LPS"], [3, "veh/h"], [3, "MW"]]
    assert each(modules, "units.js", "volume", volumes) == ["2 GWh", "7,200 L", "3 veh", "a flow of 3 MW for an hour"]


def test_a_saved_table_holds_no_formula(modules):
    rows = [["=1+1", "-x", -4, 'a,"b"', None]]
    with modules.page.expect_download() as saved:
        modules.evaluate("download.js", "({saveTable}, rows) => saveTable('table', rows)", rows)
    assert saved.value.path().read_text(encoding="utf-8-sig") == '\'=1+1,\'-x,-4,"a,""b""",\n'
