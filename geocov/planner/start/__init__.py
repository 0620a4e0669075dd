"""The start page, on which a first study is made from a click or from a site table."""
