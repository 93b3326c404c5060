# yaml-language-server: $schema=../../schemas/calendar.schema.json
id: xetr
name: Xetra
exchange: XETR
valid: {from: 2005-01-01, to: 2035-12-31}
