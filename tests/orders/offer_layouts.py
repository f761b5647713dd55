"""Invented price lists, laid out as suppliers send them, each with what it means.

The list's day is 2026-12-07, so 1 February is day 56. A meaning gives each item's cost from a day
on: one figure, or one for each least quantity. An item that it leaves out keeps its cost.
"""

# ruff: noqa: E501
STOCK = """Item,Description,Supplier,Supplier code,Barcode,On hand,Unit cost,Lead time (days),Pack size
A1,Wall bracket,Northmill,NM-7731,5012345000011,10,4,14,
B2,Corner bracket,Northmill,NM-8840,5012345000028,10,6,14,12
C3,Hinge pin,Northmill,104,5012345000035,10,0.25,14,
D4,Gate latch,Southgate,7731,5012345000042,10,20,7,
"""
_RISE = {"A1": {0: 4, 56: 4.2}, "B2": {0: 6, 56: 6.3}}
_BREAKS = {"A1": {0: {0: 4, 50: 3.8, 200: 3.5}}, "B2": {0: {0: 6, 50: 5.7, 200: 5.4}}}
_DEAL = {"A1": {0: 3.6, 5: 4}, "B2": {0: 5.4, 5: 6}}

LAYOUTS: dict[str, tuple[str, dict]] = {
    "a letter with its day in the title": (
        """Northmill Fittings Ltd,,,,
Price increase effective 1 February 2027,,,,
,,,,
Our Ref,Product,Current Price,New Price,% Increase
NM-7731,Bracket wall 40mm,£4.00,£4.20,5.0%
NM-8840,Bracket corner 60mm,£6.00,£6.30,5.0%
""",
        _RISE,
    ),
    "German, with a price unit and breaks in rows": (
        """Art.-Nr.;Bezeichnung;ab Menge;PE;EK netto;UVP;gültig ab
NM-7731;Wandwinkel;1;1;4,20;8,99;01.02.2027
NM-7731;Wandwinkel;100;1;3,95;8,99;01.02.2027
104;Stift;1;100;27,50;59,00;01.02.2027
""",
        {"A1": {0: 4, 56: {0: 4.2, 100: 3.95}}, "C3": {0: 0.25, 56: 0.275}},
    ),
    "breaks as headings": (
        """Part No.,Description,1-49,50-199,200+,Qty in stock
A1,Wall bracket,4.00,3.80,3.50,1200
B2,Corner bracket,6.00,5.70,5.40,35
""",
        _BREAKS,
    ),
    "numbered pairs of columns": (
        """SKU,Price,Break Qty 1,Break Price 1,Break Qty 2,Break Price 2,MSRP
A1,4.00,50,3.80,200,3.50,7.99
B2,6.00,50,5.70,200,5.40,11.99
""",
        _BREAKS,
    ),
    "a flyer by barcode and by the case": (
        """EAN,Description,Case Size,Normal Case Price,Promo Case Price,RRP,POR %,Promo Start,Promo End
5012345000011,BRACKET WALL,6,24.00,21.60,7.99,45%,30/11/2026,11/12/2026
5012345000028,BRACKET CORNER,12,72.00,64.80,11.99,46%,30/11/2026,11/12/2026
""",
        _DEAL,
    ),
    "one percentage for a whole supplier": (
        """Vendor,Increase,Effective Date
Northmill Ltd.,5%,"February 1, 2027"
""",
        _RISE | {"C3": {0: 0.25, 56: 0.2625}},
    ),
    "list prices less our discount": (
        """Cat No,Description,List Price,Your Discount %,Valid From,Weight kg
A1,Wall bracket,7.00,40,2027-02-01,0.4
B2,Corner bracket,10.50,40,2027-02-01,0.6
""",
        _RISE,
    ),
    "French, with and without tax": (
        """Référence;Désignation;Colisage;Prix HT;TVA;Prix TTC;Prix public conseillé;Date d'application
NM-7731;Équerre;1;4,20 €;20%;5,04 €;8,90 €;1 février 2027
NM-8840;Équerre d'angle;12;6,30 €;20%;7,56 €;12,90 €;1 février 2027
""",
        _RISE,
    ),
    "breaks below their item": (
        """Code,Description,Quantity,Nett Each
A1,Wall bracket,1+,4.00
,,50+,3.80
,,200+,3.50
B2,Corner bracket,1+,6.00
,,50+,5.70
,,200+,5.40
""",
        _BREAKS,
    ),
    "an allowance for each case": (
        """Item #,Pack/Size,Description,Reg Case Cost,Allowance,Deal Dates
A1,6/1 CT,WALL BRACKET,$24.00,$2.40,Dec 1 - Dec 11
B2,12/1 CT,CORNER BRACKET,$72.00,$7.20,Dec 1 - Dec 11
""",
        _DEAL,
    ),
    "a column for each month": (
        """Material,Nov 2026,Dec 2026,Jan 2027,Feb 2027
A1,3.90,4.00,4.00,4.20
B2,5.90,6.00,6.00,6.30
""",
        _RISE,
    ),
    "deals in words": (
        """Product code,Product,Offer
A1,Wall bracket,10% off until 11 Dec
B2,Corner bracket,10% off until 11 Dec
""",
        _DEAL,
    ),
    "discounts for quantities": (
        """Item,Trade price,Disc 50+,Disc 200+
A1,4.00,5%,12.5%
B2,6.00,5%,10%
""",
        _BREAKS,
    ),
    "a heading of two rows": (
        """,,Until 31 Jan 2027,,From 1 Feb 2027,
Code,Description,Trade,Retail,Trade,Retail
A1,Wall bracket,4.00,7.99,4.20,8.49
B2,Corner bracket,6.00,11.99,6.30,12.49
""",
        _RISE,
    ),
    "an ERP's vendor price list": (
        """Vendor,Vendor Product Code,Product,Quantity,Unit of Measure,Price,Currency,Start Date,End Date,Delivery Lead Time
Northmill,NM-7731,[A1] Wall bracket,0.00,Units,4.20,EUR,2027-02-01,,14
Northmill,NM-8840,[B2] Corner bracket,0.00,Dozens,75.60,EUR,2027-02-01,,14
Southgate,7731,[D4] Gate latch,25.00,Units,18.00,EUR,,,7
""",
        _RISE | {"D4": {0: {0: 20, 25: 18}}},
    ),
    "a day in the small print": (
        """Stock Code,Description,UOM,Price ex GST,Price inc GST,SOH
A1,Wall bracket,EA,4.20,4.62,310
B2,Corner bracket,CTN12,75.60,83.16,12
,,,,,
All prices are effective from 1st February 2027 and exclude freight.,,,,,
""",
        _RISE,
    ),
    "Spanish, with a rise as a bare figure": (
        """Código;Descripción;Precio actual;Subida %;Fecha de vigencia
A1;Escuadra;4,00;5;2027-02-01
B2;Escuadra de esquina;6,00;5;2027-02-01
""",
        _RISE,
    ),
    "breaks in a remark": (
        """Item,Price each,Volume pricing
A1,$4.00,"50+ @ $3.80, 200+ @ $3.50"
B2,$6.00,"50+ @ $5.70, 200+ @ $5.40"
""",
        _BREAKS,
    ),
    "a sale price beside the price": (
        """SKU,Name,Price,Sale Price,Sale Ends
A1,Wall bracket,4.00,3.60,2026-12-11
B2,Corner bracket,6.00,5.40,2026-12-11
C3,Hinge pin,0.25,,
""",
        _DEAL,
    ),
    "Dutch, with old and new": (
        """Artikelnummer;Omschrijving;Oude prijs;Nieuwe prijs;Verschil;Ingangsdatum;Adviesprijs
NM-7731;Beugel;€ 4,00;€ 4,20;€ 0,20;1 februari 2027;€ 8,99
NM-8840;Hoekbeugel;€ 6,00;€ 6,30;€ 0,30;1 februari 2027;€ 12,99
""",
        _RISE,
    ),
    "quantities from and to": (
        """Item,Qty From,Qty To,Unit Price
A1,1,49,4.00
A1,50,199,3.80
A1,200,,3.50
B2,1,49,6.00
B2,50,199,5.70
B2,200,99999,5.40
""",
        _BREAKS,
    ),
    "years as headings": (
        """Item No,Description,2026 Price,2027 Price,Change
A1,Wall bracket,4.00,4.20,5%
B2,Corner bracket,6.00,6.30,5%
""",
        {"A1": {0: 4, 25: 4.2}, "B2": {0: 6, 25: 6.3}},
    ),
    "per hundred and per thousand": (
        """Catalog #,Description,Price,Per,Eff Date
NM-7731,BRACKET,420.00,C,02/01/2027
NM-8840,BRACKET,6.30,E,02/01/2027
104,PIN,262.50,M,02/15/2027
""",
        _RISE | {"C3": {0: 0.25, 70: 0.2625}},
    ),
    "a pallet price": (
        """Code,Description,Unit price,Pallet qty,Pallet price per unit
A1,Wall bracket,4.00,200,3.50
B2,Corner bracket,6.00,200,5.40
""",
        {"A1": {0: {0: 4, 200: 3.5}}, "B2": {0: {0: 6, 200: 5.4}}},
    ),
    "a rise as a sum": (
        """Item,Description,Increase per unit,From
A1,Wall bracket,0.20,01-Feb-27
B2,Corner bracket,0.30,01-Feb-27
""",
        _RISE,
    ),
    "a deal in the title": (
        """CHRISTMAS SPECIALS,,,
Offer valid 1-11 December 2026 only,,,
Code,Description,Was,Now
A1,Wall bracket,4.00,3.60
B2,Corner bracket,6.00,5.40
""",
        _DEAL,
    ),
    "list prices, old and new": (
        """Part Number,List price (old),List price (new),Effective
A1,8.00,8.40,2027-02-01
B2,12.00,12.60,2027-02-01
""",
        _RISE,
    ),
    "classes of customer": (
        """Item,Description,Price A,Price B,Price C,Valid from
A1,Wall bracket,5.25,4.70,4.20,2027-02-01
B2,Corner bracket,7.90,7.05,6.30,2027-02-01
""",
        _RISE,
    ),
    "breaks in cases": (
        """Item,Units per case,Price per case 1-4 cases,Price per case 5+ cases
A1,10,40.00,38.00
B2,12,72.00,68.40
""",
        {"A1": {0: {0: 4, 50: 3.8}}, "B2": {0: {0: 6, 60: 5.7}}},
    ),
    "all, with one exception": (
        """Item,Supplier,Price change,Valid from
ALL,Northmill,+5%,2027-02-01
C3,Northmill,0%,2027-02-01
""",
        _RISE,
    ),
    "Italian, with two discounts": (
        """Codice;Descrizione;Prezzo listino;Sconto 1;Sconto 2;Decorrenza
A1;Staffa;10,50;50%;20%;2027-02-01
B2;Staffa;15,75;50%;20%;2027-02-01
""",
        _RISE,
    ),
    "repeated pairs": (
        """Part,Qty,Price,Qty,Price,Qty,Price
A1,1,4.00,50,3.80,200,3.50
B2,1,6.00,50,5.70,200,5.40
""",
        _BREAKS,
    ),
    "a bare discount with days": (
        """sku,discount_pct,start_date,end_date
A1,10,2026-12-01,2026-12-11
B2,10,2026-12-01,2026-12-11
""",
        _DEAL,
    ),
    "a rise in the remarks": (
        """Code,Description,Price,Notes
A1,Wall bracket,4.00,Up 5% from 1 Feb
B2,Corner bracket,6.00,Up 5% from 1 Feb
C3,Hinge pin,0.25,Best seller
""",
        _RISE,
    ),
    "a new price in the remarks": (
        """Code,Description,Price,Comments
A1,Wall bracket,4.00,4.20 from 1 Feb 2027
B2,Corner bracket,6.00,6.30 from 1 Feb 2027
""",
        _RISE,
    ),
    "Japanese": (
        """品番,品名,現行単価,改定単価,改定日
A1,金具,4.00,4.20,2027/02/01
B2,金具,6.00,6.30,2027/02/01
""",
        _RISE,
    ),
    "a feed with its own date": (
        """Date,SKU,Cost,RRP,Stock,Next price,Next price date
2026-12-04,A1,4.00,7.99,51,4.20,2027-02-01
2026-12-04,B2,6.00,11.99,0,6.30,2027-02-01
2026-12-04,C3,0.25,0.59,900,,
""",
        _RISE,
    ),
    "short-dated goods": (
        """Item,Description,Best before,Clearance price,Available,Offer ends
A1,Wall bracket,2027-03-01,3.60,500,2026-12-11
B2,Corner bracket,2027-03-01,5.40,800,2026-12-11
""",
        _DEAL,
    ),
    "grouped wholesale list with a note on tax": (
        """NORTHMILL WHOLESALE,,,,,,
Trade list - all prices include 20% VAT - valid from 1 Feb 2027,,,,,,
Code,Product,Size,Case,Case Price,Unit Price,VAT
BRACKETS,,,,,,
A1,Wall bracket,40mm,6,30.24,5.04,S
B2,Corner bracket,60mm,12,90.72,7.56,S
X9,Other,1kg,4,10.00,2.50,Z
""",
        _RISE,
    ),
    "breaks as records": (
        """mpn,sku,stock,prices
RX1,A1,500,"[{""qty"":1,""price"":4.00},{""qty"":50,""price"":3.80},{""qty"":200,""price"":3.50}]"
RX2,B2,5,"[{""qty"":1,""price"":6.00},{""qty"":50,""price"":5.70},{""qty"":200,""price"":5.40}]"
""",
        _BREAKS,
    ),
    "German, with numbered breaks": (
        """Artikel;Preis;Staffelmenge 1;Staffelpreis 1;Staffelmenge 2;Staffelpreis 2;Bestand;MwSt
A1;4,00;50;3,80;200;3,50;12;19
B2;6,00;50;5,70;200;5,40;300;19
""",
        _BREAKS,
    ),
    "price at quantities": (
        """Part,Price @ 1,Price @ 50,Price @ 200
A1,4.00,3.80,3.50
B2,6.00,5.70,5.40
""",
        _BREAKS,
    ),
    "bare quantities as headings": (
        """Part,Description,1,50,200
A1,Wall bracket,4.00,3.80,3.50
B2,Corner bracket,6.00,5.70,5.40
""",
        _BREAKS,
    ),
    "dates as headings": (
        """Code,Description,2026-06-01,2027-02-01
A1,Wall bracket,4.00,4.20
B2,Corner bracket,6.00,6.30
""",
        _RISE,
    ),
    "Indian, with the day in a heading": (
        """Sr. No.,Cat. No.,Item Description,HSN,Std Pkg,MRP,Dealer Price w.e.f. 01.02.2027,GST %
1,NM-7731,Bracket,8302,1,9.00,4.20,18
2,NM-8840,Bracket,8302,12,13.00,6.30,18
""",
        _RISE,
    ),
    "the contract's prices": (
        """NDC,Product,Package Qty,WAC,Contract Price,Contract Start,Contract End
A1,Tab,100,9.00,3.60,2026-01-01,2026-12-11
B2,Tab,30,13.00,5.40,2026-01-01,2026-12-11
""",
        _DEAL,
    ),
    "buy and save": (
        """Product Code,Description,Buy,Save,Ends
A1,Wall bracket,50,5%,11 Dec 2026
B2,Corner bracket,50,5%,11 Dec 2026
""",
        {"A1": {0: {0: 4, 50: 3.8}, 5: 4}, "B2": {0: {0: 6, 50: 5.7}, 5: 6}},
    ),
    "invoice cost and allowance by date": (
        """UPC,Item,Case Pack,Base Cost,OI Allowance $/case,Deal Start,Deal End,SRP
5012345000011,A1,6,24.00,2.40,2026-12-01,2026-12-11,7.99
5012345000028,B2,12,72.00,7.20,2026-12-01,2026-12-11,11.99
""",
        _DEAL,
    ),
    "Swedish": (
        """Artikelnr;Benämning;Nettopris;Nytt pris;Gäller från;Rek. pris
A1;Konsol;4,00;4,20;2027-02-01;8,90
B2;Konsol;6,00;6,30;2027-02-01;12,90
""",
        _RISE,
    ),
    "in pence": (
        """Code,Description,New price (p),From
A1,Wall bracket,420,2027-02-01
B2,Corner bracket,630,2027-02-01
""",
        _RISE,
    ),
    "percent as fractions": (
        """Item,% change,Effective from
A1,0.05,2027-02-01
B2,0.05,2027-02-01
""",
        _RISE,
    ),
    "French, as at a day": (
        """Tarif applicable au 1er février 2027;;
Référence;Ancien prix HT;Nouveau prix HT
A1;4,00;4,20
B2;6,00;6,30
""",
        _RISE,
    ),
    "French, until a day": (
        """Offre valable jusqu'au 11 décembre 2026;
Référence;Prix HT
A1;3,60
B2;5,40
""",
        _DEAL,
    ),
    "German, for a hundred pieces": (
        "Art.-Nr.;Preis je 100 Stk;Gültig ab\nA1;420,00;01.02.2027\nB2;630,00;01.02.2027",
        _RISE,
    ),
    "a rise in force, with only a last day": (
        "Code,Current price,New price,Valid until\nA1,4,4.2,2027-01-31",
        {"A1": {0: 4.2, 56: 4}},
    ),
    "min and max": (
        """SKU,Min Qty,Max Qty,Net Price,Currency
A1,0,49,4,GBP
A1,50,199,3.8,GBP
A1,200,,3.5,GBP
B2,0,49,6,GBP
B2,50,199,5.7,GBP
B2,200,,5.4,GBP
""",
        _BREAKS,
    ),
    "an offer column beside stock": (
        """Ref,Description,In stock,Trade,Offer,Offer valid till
A1,Wall bracket,Yes,4.00,3.60,Fri 11 Dec
B2,Corner bracket,Yes,6.00,5.40,Fri 11 Dec
C3,Pin,No,0.25,-,
""",
        _DEAL,
    ),
}
