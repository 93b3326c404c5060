# yaml-language-server: $schema=../../schemas/calendar.schema.json
id: xhel
name: Nasdaq Helsinki
exchange: XHEL
valid: {from: 2005-01-01, to: 2035-12-31}
