"""Headers of synthetic downloads, and the rows that an import has written."""

YFINANCE = "Date,Close,Adj Close,Volume,Dividends,Stock Splits\n"
ACTIONS = "ex_date,id,type,amount,new_shares,old_shares,price,new_id\n"


def rows(data, table="prices"):
    return (data / f"{table}.csv").read_text("utf-8").splitlines()[1:]
