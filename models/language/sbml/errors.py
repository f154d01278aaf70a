"""The two ways in which an SBML file is refused."""

from ...common.errors import InputError

#: A feature's description may quote the file, whose ids can be of any length.
MAX_FEATURE_LENGTH = 300


def invalid(cause: str) -> InputError:
    return InputError("This is not valid SBML: {cause}.", code="sbml-invalid", cause=cause)


def unsupported(feature: str) -> InputError:
    """Returns the error for valid SBML that has a feature such as "an algebraic rule"."""
    return InputError(
        "This SBML has {what}, which is not supported.",
        code="sbml-unsupported",
        what=feature[:MAX_FEATURE_LENGTH],
    )
