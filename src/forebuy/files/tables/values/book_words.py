"""The words that head the columns of a business's own books, in many languages."""

from forebuy.files.tables.values.words import Words

ITEM = Words(
    "item items sku product products article material part commodity ingredient goods upc ean "
    "gtin stock+code stockcode itemcode itemno productid partno matnr lineitem+name artikel "
    "artikelnummer artikelnr art+nr artnr produkt ware rohstoff produit marchandise référence réf "
    "artículo producto insumo mercancía produto artigo mercadoria articolo prodotto materiale "
    "grondstof vara vare varenr varenummer tuote nimike towar materiał zboží položka termék cikk "
    "cikkszám produs articol ürün malzeme stok+kodu stok+adı barang produk hàng+hóa sản+phẩm "
    "προϊόν είδος товар номенклатура артикул материал الصنف المنتج פריט สินค้า 商品 品名 品目 "
    "品番 产品 產品 物料 货号 货品 存货 品类 单品 材料 상품 품목 품명 제품 자재"
)
DESCRIPTION = Words(
    "description desc descr particulars details grade bezeichnung beschreibung kurztext "
    "buchungstext désignation libellé descripción concepto detalle descrição descrizione "
    "omschrijving beskrivning benämning beskrivelse kuvaus opis nazwa název popis megnevezés "
    "denumire açıklama keterangan περιγραφή наименование описание найменування 摘要 名称 名稱 "
    "내역"
)
CODE = Words(
    "sku code id no nr number num upc ean gtin ref référence nummer numéro número código codice "
    "cod kod kód kodu артикул код コード 番号 品番 编码 编号 代码 货号 코드 번호"
)
CATEGORY = Words(
    "category group class family type line gruppe kategorie catégorie famille categoría categoria "
    "grupo gruppo groep grupa группа категория 分類 分类 类别 분류"
)
SUPPLIER = Words(
    "supplier suppliers vendor seller creditor payee source+name bought+from contact+name "
    "lieferant kreditor fournisseur proveedor fornecedor fornitore leverancier crediteur "
    "leverantör leverandør toimittaja dostawca kontrahent sprzedawca dodavatel szállító furnizor "
    "tedarikçi satıcı cari pemasok nhà+cung+cấp προμηθευτής поставщик контрагент постачальник "
    "المورد ספק ผู้ขาย 仕入先 仕入れ先 取引先 発注先 購入先 供应商 供應商 供货商 공급업체 공급처 "
    "거래처 매입처"
)
QUANTITY = Words(
    "quantity quantities qty qnty units pieces pcs cases bags sacks barrels bbl gallons gal "
    "litres liters ltr tons tonnes kg kgs kilos lbs weight kwh mwh menge anzahl stück liter "
    "gewicht quantité qté poids cantidad cant unidades litros quantidade qtd qtde quantità qtà "
    "litri aantal hoeveelheid antal antall kvantitet mängd mængde määrä ilość množství mennyiség "
    "cantitate miktar adet kuantitas số+lượng ποσότητα количество кол+во кількість الكمية כמות "
    "จำนวน 数量 數量 個数 重量 销量 销售量 販売数 수량"
)
VOLUME = Words("volume vol volumen")
PRICE = Words(
    "price unitprice rate each preis ek prix pu p+u precio preço prezzo prijs pris à+pris hinta "
    "cena ár egységár preț fiyat fiyatı harga đơn+giá τιμή цена ціна سعر السعر מחיר ราคา 価格 "
    "単価 价格 单价 單價 價格 进价 가격 단가"
)
COST = Words(
    "cost costs unitcost cogs purchase purchases buying wholesale kosten einkaufspreis "
    "einkaufswert einstandspreis wareneinsatz ek coût achat costo coste compra custo acquisto "
    "inkoopprijs kostprijs inköpspris koszt zakupu maliyet alış себестоимость закупки 原価 仕入 "
    "成本 进价 采购 원가 매입"
)
AMOUNT = Words(
    "amount amt value net spend spent paid debit betrag wert netto montant valeur importe monto "
    "valor importo imponibile valore bedrag waarde belopp beløb beløp summa wartość kwota částka "
    "érték összeg valoare tutar tutarı jumlah thành+tiền αξία ποσό сумма стоимость сума вартість "
    "المبلغ סכום 金額 金额 금액 공급가액"
)
WHOLE_LINE = Words(
    "total totals subtotal extended ext cogs sum gesamt summe totale totaal totalt yhteensä razem "
    "celkem toplam итого всего الإجمالي 合計 合计 总价 总成本 总额 總價 小計 합계"
)
PER_UNIT = Words(
    "per unit each avg average einzel stückpreis stückkosten pro je unitaire unitario unitário "
    "unit stuk jednostkowa birim единицу 単価 单价 单位 単位 단가"
)
TAKINGS = Words(
    "revenue revenues turnover takings sales sold selling retail umsatz erlös verkaufspreis vk "
    "vente ventes venta ventas venda vendas vendita omzet выручка 売上 販売 销售 售价 매출 판매"
)
TAX = Words(
    "tax taxes vat gst hst pst mwst ust umsatzsteuer mehrwertsteuer vorsteuer steuer tva taxe iva "
    "impuesto impuestos imposto impostos icms ipi imposta btw moms mva alv dph áfa kdv ppn φπα "
    "ндс пдв 消費税 税額 税率 税额 增值税 税金 부가세 세액"
)
BEFORE_TAX = Words(
    "net excl ex excluding before without netto ohne ht hors sin sem neto líquido imponibile exkl "
    "ekskl bez hariç без 税抜 不含税 未税"
)
WITH_TAX = Words("gross incl inc including brutto inkl ttc con com bruto lordo dahil с 税込 含税")
DISCOUNT = Words(
    "discount disc rabatt remise descuento dto desconto sconto korting rabat sleva iskonto скидка "
    "値引 折扣 할인"
)
OTHER_FIGURE = Words(
    "freight shipping fracht versand flete frete balance saldo solde stock on+hand bestand "
    "exchange fx kurs cambio margin profit budget list listenpreis % days lead credit marketing "
    "advertising ad labour labor holding storage handling promotion 运费 送料"
)
PRICE_BASIS = Words("per price+unit price+per preiseinheit pe")
CURRENCY = Words(
    "currency curr ccy crcy währung whg devise monnaie moneda divisa moeda valuta valuutta waluta "
    "měna pénznem döviz para+birimi mata+uang валюта العملة 通貨 币种 币别 货币 幣別 통화"
)
UNIT = Words(
    "unit units uom u+m um unit+of+measure measure einheit mengeneinheit me unité unidad ud "
    "unidade un unità eenheid enhet enhed yksikkö jednostka jm j+m jednotka mj egység birim "
    "satuan ед ед+изм единица од الوحدة 単位 单位 單位 计量单位 단위"
)
ORDER = Words(
    "order po invoice inv bill voucher document doc receipt transaction bestellung bestellnummer "
    "bestellnr beleg belegnummer belegnr rechnung rechnungsnummer rechnungsnr auftrag commande "
    "facture pedido factura albarán fatura nf nota+fiscal ordine fattura documento bestelling "
    "factuur factuurnummer ordernummer ordre faktura tilaus zamówienie zamówienia faktury "
    "objednávka doklad sipariş заказ заказа счет документ накладная 伝票 注文 発注 订单 单号 发票 "
    "訂單 주문 발주"
)
BARE_ORDER = Words("name num no nr number ref reference nummer numéro número номер")
STATE = Words(
    "status state statut état estado situação stato tila stav durum статус состояние 状態 "
    "ステータス 状态 狀態 상태"
)
STATUS = Words(" ".join(STATE.spelt) + " type kind art typ belegart tipo soort тип 区分 类型 구분")
PAYMENT = Words("payment tender terms zahlung zahlungsart paiement pago pagamento betaling")
REMARK = Words(
    "note notes comment comments remark remarks memo flag footnote footnotes bemerkung kommentar "
    "anmerkung remarque commentaire nota notas comentario observaciones observação opmerking "
    "uwagi примечание комментарий 備考 备注 비고"
)
HOUR = Words(
    "hour hours hr he hour+ending interval settlement+period stunde uhrzeit heure hora ora uur "
    "timme godzina saat час 時刻 時間帯 小时 时段 시간"
)
DELIVERED = Words(
    "delivery delivered received receipt arrival arrived gr lieferdatum liefertermin lieferung "
    "geliefert wareneingang eingang livraison livré réception entrega recepción recebimento "
    "consegna ricevimento arrivo leverdatum levering geleverd ontvangst leverans leveransdatum "
    "leveringsdato toimitus dostawy dostawa dodání teslim teslimat поставки доставки получения "
    "поступления 納品 納入 入荷 納期 到货 交货 收货 入库 입고 납품 납기"
)
PROMISED = Words(
    "expected promised planned requested scheduled estimated eta due geplant liefertermin "
    "wunschtermin prévue prevista estimada verwacht плановая 予定 納期 预计 计划 예정 납기"
)
ORDERED = Words(
    "order ordered po confirmation created bestelldatum bestellt bestellung auftragsdatum "
    "commande pedido ordine besteldatum orderdatum ordredato tilaus zamówienia objednávky sipariş "
    "заказа 発注 注文 订单 下单 订货 采购 발주 주문"
)
PLACE = Words(
    "shop store outlet retailer branch location site warehouse plant market region cost+centre "
    "cost+center kostenstelle filiale laden lager werk magasin boutique tienda sucursal almacén "
    "loja negozio winkel butik sklep магазин склад 店舗 门店 仓库 매장"
)
ACCOUNT = Words("account konto sachkonto compte cuenta conta conto rekening 科目")
