# yaml-language-server: $schema=../../schemas/calendar.schema.json
id: xtks
name: Tokyo Stock Exchange
exchange: XTKS
valid: {from: 2005-01-01, to: 2035-12-31}
