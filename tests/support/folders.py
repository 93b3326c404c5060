"""Small synthetic data folders, and typed columns as plain lists."""

from indexsmith.days import NO_DAY, iso
from indexsmith.readers.folder import read_folder


def write(folder, **files):
    """Write files, `prices_csv` as `prices.csv`, from text or bytes."""
    folder.mkdir(exist_ok=True)
    for name, content in files.items():
        data = content if isinstance(content, bytes) else content.encode()
        (folder / ".".join(name.rsplit("_", 1))).write_bytes(data)
    return folder


def read_csv(folder, content, name="prices"):
    return read_folder(write(folder, **{f"{name}_csv": content})).get(name)


def dates(table, column="date"):
    return [None if day == NO_DAY else iso(day) for day in table.dates(column)]


def texts(table, column="id"):
    codes, labels = table.texts(column)
    return [labels[code] if code >= 0 else None for code in codes]


def numbers(table, column="close"):
    return [None if number != number else number for number in table.numbers(column).tolist()]
