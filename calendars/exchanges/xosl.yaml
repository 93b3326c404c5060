# yaml-language-server: $schema=../../schemas/calendar.schema.json
id: xosl
name: Oslo Børs
exchange: XOSL
valid: {from: 2005-01-01, to: 2035-12-31}
