# yaml-language-server: $schema=../../schemas/calendar.schema.json
id: xdub
name: Euronext Dublin
exchange: XDUB
valid: {from: 2005-01-01, to: 2035-12-31}
