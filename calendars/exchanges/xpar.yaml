# yaml-language-server: $schema=../../schemas/calendar.schema.json
id: xpar
name: Euronext Paris
exchange: XPAR
valid: {from: 2005-01-01, to: 2035-12-31}
