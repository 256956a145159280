"""The exceptions and warnings that have no counterpart among Python's own."""


class FormatError(ValueError):
    """A file is damaged, is not in the format expected, or breaks a rule of the spectral layout."""


class TruncatedError(FormatError):
    """A file ends before its pixels do. `allow_incomplete=True` reads what is there."""


class NotSpectralError(FormatError):
    """A sound OpenEXR file holds no spectra. `allow_plain=True` reads its channels."""


class LimitError(ValueError):
    """A file is larger than one of the limits allows, such as `max_decoded_bytes`."""


class SpectralWarning(UserWarning):
    """An entry of the library's report: the call went on, and its result may not be what you wanted."""

    #: "note", "warning" or "violation".
    severity: str = "warning"
    #: The channel, attribute or layer that it is about; "" for the whole file.
    subject: str = ""
    #: How many samples, pixels or chunks it is about; 0 if it counts nothing.
    occurrences: int = 0
