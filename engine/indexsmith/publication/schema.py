"""The tables of the store. `docs/reference/store.md` describes them."""

APPLICATION_ID = 0x49445853
"""`IDXS`, by which SQLite's header tells a store from any other database."""

_FIRST = """
CREATE TABLE runs (
    id INTEGER PRIMARY KEY,
    time TEXT NOT NULL,
    command TEXT NOT NULL,
    engine TEXT NOT NULL,
    summary TEXT NOT NULL
);
CREATE TABLE series (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL,
    variant TEXT NOT NULL,
    UNIQUE (name, variant)
);
CREATE TABLE levels (
    series INTEGER NOT NULL REFERENCES series,
    date TEXT NOT NULL,
    level TEXT NOT NULL,
    label TEXT NOT NULL,
    published INTEGER NOT NULL REFERENCES runs,
    withdrawn INTEGER REFERENCES runs,
    PRIMARY KEY (series, date, published)
) WITHOUT ROWID;
CREATE TABLE lines (
    series INTEGER NOT NULL REFERENCES series,
    file TEXT NOT NULL,
    through TEXT NOT NULL,
    published INTEGER NOT NULL REFERENCES runs,
    withdrawn INTEGER REFERENCES runs,
    content TEXT NOT NULL,
    PRIMARY KEY (series, through, file, published)
);
CREATE TABLE states (
    series INTEGER NOT NULL REFERENCES series,
    date TEXT NOT NULL,
    content BLOB NOT NULL,
    PRIMARY KEY (series, date)
);
CREATE TABLE rules (
    digest TEXT PRIMARY KEY,
    content BLOB NOT NULL
);
CREATE TABLE parts (
    id INTEGER PRIMARY KEY,
    digest TEXT NOT NULL UNIQUE,
    content BLOB NOT NULL
);
CREATE TABLE inputs (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    digest TEXT NOT NULL UNIQUE,
    layout TEXT NOT NULL
);
CREATE TABLE input_parts (
    inputs INTEGER NOT NULL REFERENCES inputs,
    name TEXT NOT NULL,
    month INTEGER NOT NULL,
    fingerprint TEXT NOT NULL,
    part INTEGER NOT NULL REFERENCES parts,
    PRIMARY KEY (inputs, name, month)
) WITHOUT ROWID;
CREATE TABLE editions (
    series INTEGER NOT NULL REFERENCES series,
    opened INTEGER NOT NULL REFERENCES runs,
    closed INTEGER REFERENCES runs,
    rule TEXT NOT NULL REFERENCES rules,
    inputs INTEGER NOT NULL REFERENCES inputs,
    start_date TEXT,
    start_level TEXT,
    last_date TEXT NOT NULL,
    restated_from TEXT,
    reason TEXT,
    PRIMARY KEY (series, opened)
);
CREATE TABLE observations (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL,
    cells TEXT NOT NULL,
    UNIQUE (name, cells)
);
CREATE VIEW current_levels AS
    SELECT date, name AS "index", variant, level, label, runs.time AS published
    FROM levels JOIN series ON series.id = levels.series JOIN runs ON runs.id = levels.published
    WHERE withdrawn IS NULL
"""

_SECOND = """
ALTER TABLE editions RENAME TO revisions;
ALTER TABLE revisions ADD COLUMN engine TEXT;
CREATE VIEW editions AS
    SELECT series, opened, closed, rule, inputs, start_date, start_level, last_date, restated_from, reason
    FROM revisions;
CREATE TABLE settings (
    name TEXT PRIMARY KEY,
    value TEXT NOT NULL
);
INSERT INTO settings SELECT 'gate', CASE WHEN EXISTS (SELECT 1 FROM runs) THEN 'off' ELSE 'on' END;
CREATE TABLE holds (
    name TEXT NOT NULL,
    variant TEXT NOT NULL,
    command TEXT NOT NULL,
    date TEXT NOT NULL,
    kind TEXT NOT NULL,
    id TEXT NOT NULL,
    finding TEXT NOT NULL,
    fingerprint TEXT NOT NULL,
    PRIMARY KEY (name, variant, command, date, fingerprint)
);
CREATE TABLE approvals (
    run INTEGER NOT NULL REFERENCES runs,
    name TEXT NOT NULL,
    variant TEXT NOT NULL,
    date TEXT NOT NULL,
    kind TEXT NOT NULL,
    id TEXT NOT NULL,
    finding TEXT NOT NULL,
    fingerprint TEXT NOT NULL,
    approver TEXT NOT NULL,
    reason TEXT NOT NULL,
    digest TEXT NOT NULL,
    PRIMARY KEY (name, variant, fingerprint)
)
"""

MIGRATIONS: list[tuple[str, ...]] = [tuple(step.split(";")) for step in (_FIRST, _SECOND)]
"""The statements that lead from each format to the next, beginning with an empty file.

A store's format is the number of steps that it has had. A released step is never edited: add another.
"""
