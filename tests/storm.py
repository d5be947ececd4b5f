"""Solves a PRISM model with Storm."""


def solve(stormpy, path, properties, exact=False):
    """The value of the first property in the initial state. `exact` uses fractions, which suit only small chains."""
    program = stormpy.parse_prism_program(str(path), prism_compatibility=True)
    wanted = stormpy.parse_properties(properties, program)
    if exact:
        model = stormpy.build_model[stormpy.Rational](program, wanted)
        result = stormpy.model_checking(model, wanted[0])
    else:
        model = stormpy.build_model(program, wanted)
        result = stormpy.model_checking(model, wanted[0], environment=stormpy.Environment())
    return float(result.get_value(model.initial_states[0]))
