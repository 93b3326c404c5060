# yaml-language-server: $schema=../../schemas/calendar.schema.json
id: xses
name: Singapore Exchange
exchange: XSES
note: The package exchange_calendars records these holidays year by year, and the calendar ends where it does.
valid: {from: 2005-01-01, to: 2035-12-31}
