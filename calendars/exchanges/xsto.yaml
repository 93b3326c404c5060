# yaml-language-server: $schema=../../schemas/calendar.schema.json
id: xsto
name: Nasdaq Stockholm
exchange: XSTO
valid: {from: 2005-01-01, to: 2035-12-31}
