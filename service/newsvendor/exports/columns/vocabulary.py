"""The words of headers, in English, German, French, Spanish, Italian and Dutch, by what they mean.

Words are in lower case with no accents. A compound, such as Verkaufsmenge, needs only its parts.
"""

_WORDS_BY_IDEA = {
    # What was sold.
    "item": "item product article artikel art produkt produit articulo producto articolo prodotto "
    "lineitem prod material ware dish menuitem merchandise",
    "items": "items products articles artikelen produkte produits articulos productos articoli "
    "prodotti",
    "sku": "sku skus plu stockcode ugs msku",
    "barcode": "barcode barcodes ean upc gtin isbn asin codebarre barres barras barre "
    "streepjescode",
    "listing": "listing handle token",
    "code": "id ids code no nr num nbr number nummer numero n codigo codice cod key ref reference "
    "referencia riferimento referenz referentie",
    "name": "name title nom nombre nome naam titel titre titulo titolo bezeichnung bez libelle "
    "designation benaming denominazione label",
    "description": "description desc beschreibung descripcion descrizione omschrijving text "
    "concepto",
    "variant": "variant variants variation variations variante variatie variazione pricepoint",
    "option": "option",
    "colour": "colour color farbe couleur colore kleur",
    "size": "size grosse groesse taille talla taglia maat",
    "category": "category categories cat group dept department family class collection kategorie "
    "gruppe warengruppe categorie famille rayon categoria familia famiglia reparto groep",
    "subgroup": "brand marke marque marca merk menu subgroup subcategory",
    "parent": "parent master",
    # How many.
    "quantity": "quantity quantities qty quant qnty qte qt menge anzahl anz stuck stueck stk "
    "stuckzahl quantite cantidad cant unidades uds quantita qta pezzi aantal stuks hoeveelheid "
    "units pieces pcs unites einheiten eenheden absatz",
    "count": "count cnt volume demand nachfrage demanda domanda",
    "unit": "unit each per pro einzel einheit unitaire unitario unita unidad unite stuk eenheid",
    "sold": "sold ordered purchased bought invoiced verkauft verkaufte vendu vendus vendue vendues "
    "vendido vendidos vendida vendidas venduto venduti venduta vendute verkocht verkochte",
    "sales": "sales sale sell selling verkauf verkaufe vente ventes venta ventas vendita "
    "vendite verkoop verkopen",
    # Money.
    "price": "price prices preis prix precio prezzo prijs rate pu",
    "retail": "retail vk regular list msrp rrp uvp pvp normal normale regulier regulaire regularer "
    "reguliere listino publico",
    "cost": "cost costs cogs kosten kost cout coste costo ek revient wholesale",
    "purchase": "purchase buy buying supply einkauf einstand achat compra acquisto inkoop kauf",
    "revenue": "revenue takings turnover umsatz erlos erloes ca chiffre ingresos facturacion "
    "fatturato ricavo ricavi incasso omzet subtotal",
    "amount": "amount amt betrag montant importe monto importo bedrag",
    "value": "value wert valeur valor valore waarde",
    "money": "eur euro usd gbp chf dollars",
    "total": "total totals totale totaal gesamt summe sum somme suma somma som grand extended",
    "net": "net netto nette nettes nets neto neta netas netti ht excl",
    "gross": "gross brutto brut bruto lordo ttc incl",
    "tax": "tax taxes taxable vat gst mwst ust steuer tva iva btw",
    "discount": "discount discounts coupon rabatt remise descuento sconto korting compare",
    "fee": "fee fees commission tip tips margin markup profit marge margen margine gewinn balance "
    "freight holding handling",
    "currency": "currency wahrung devise moneda valuta",
    # When.
    "date": "date dates datetime timestamp datum fecha data dt ds zeitstempel zeitpunkt",
    "day": "day tag jour dia giorno dag dd",
    "week": "week wk kw woche semaine semana settimana",
    "month": "month monat mois mes mese maand mm",
    "year": "year yr jahr annee an ano anio anno jaar yyyy",
    "period": "period periode periodo zeitraum",
    "time": "time hour zeit uhrzeit heure hora ora orario tijd tijdstip",
    "calendar": "weekday weekend wochentag weekdag quarter quartal trimestre kwartaal dow season "
    "zone timezone",
    "start": "start starting beginning begin commencing opening anfang debut inicio inicial inizio "
    "iniziale initial",
    "end": "end ending closing ende fin final finale eind",
    "business": "business trading posting booking buchung buchungs",
    "created": "created placed erstellt creation creacion creazione aangemaakt",
    "paid": "paid payment payments financial zahlung bezahlt paiement pago pagamento betaling",
    "later": "updated modified due sent expiry expires last birth",
    # The receipt.
    "order": "order orders transaction trans txn receipt invoice ticket check bill basket document "
    "doc bon beleg rechnung bestellung bestell auftrag commande facture pedido factura ordine "
    "fattura scontrino documento bestelling bestel factuur transaktion transactie transaccion "
    "transazione",
    "line": "line row position pos index zeile ligne linea riga regel",
    "status": "status statut etat estado stato",
    "type": "type kind event entry movement typ tipo soort vorgang bewegung "
    "mouvement movimiento causale",
    "cancel": "cancel cancelled canceled cancellation void voided voids deleted storno storniert "
    "annule annulee annulation anulado anulada cancelado annullato geannuleerd",
    "refund": "refund refunds refunded return returns returned retoure retouren retour retours "
    "erstattung remboursement rembourse devolucion devoluciones devuelto reso resi rimborso",
    "reason": "reason grund motif motivo reden",
    "customer": "customer customers client buyer guest billing recipient email phone address kunde "
    "kunden cliente klant first",
    "staff": "employee staff cashier server user operator salesperson kassierer mitarbeiter "
    "vendeur vendedor medewerker device register table",
    "shipping": "ship shipping shipped shipment delivery delivered fulfillment fulfilment "
    "fulfilled versand liefer lieferung livraison envio spedizione verzending levering",
    "supplier": "supplier vendor manufacturer lieferant lieferanten fournisseur proveedor "
    "fornitore leverancier",
    "note": "note notes comment comments details tags image url seo modifier modifiers bemerkung",
    # Where.
    "store": "store shop location branch outlet site filiale filial standort laden geschaft "
    "magasin boutique etablissement tienda sucursal local negozio puntovendita puntodeventa "
    "pointdevente winkel filiaal vestiging locatie restaurant venue",
    "place": "country city state region province zip postcode land pays pais paese channel",
    # Stock and terms.
    "stock": "stock inventory onhand soh bestand lager existencias existencia inventario giacenza "
    "scorte voorraad",
    "current": "current available aktuell aktuelle aktueller verfugbar actuel disponible actual "
    "disponibile attuale huidige beschikbaar",
    "sold_out": "soldout stockout outofstock oos ausverkauft rupture epuise agotado esaurito "
    "uitverkocht",
    "closed": "closed geschlossen ferme cerrado chiuso gesloten",
    "pack": "pack case carton vpe ve gebinde verpackung colisage pcb caja confezione verpakking",
    "least": "min minimum mindest minimo minima minimale",
    "most": "max maximum hochst maximo maxima massimo massima maximale",
    "moq": "moq",
    "salvage": "salvage restwert",
    "shortage": "shortage",
    "penalty": "penalty",
    "fixed": "fixed fix",
    "alert": "alert low safety reorder new enabled tracker policy committed incoming",
    "weight": "weight grams gewicht poids peso",
    "like": "like similar",
    # What is known in advance.
    "promotion": "promotion promo onpromotion promoted deal offer campaign aktion angebot "
    "promocion oferta promozione offerta actie aanbieding promotie",
    "holiday": "holiday holidays feiertag ferie festivo festivita feestdag",
    "public": "public bank national",
    "driver": "feature display rain temperature wind clouds sunshine weather school",
}
IDEAS = {word: idea for idea, words in _WORDS_BY_IDEA.items() for word in words.split()}

# Words that change nothing.
_FILLERS = (
    "of the at on in is by flag de du des d l la le del di della van der daily weekly monthly "
    "default standard level en labels zeilenbeschriftungen rijlabels"
)
FILLERS = frozenset(_FILLERS.split())

# Words that mean something else together than apart.
PHRASES = {
    ("line", "item"): "lineitem",
    ("menu", "item"): "menuitem",
    ("stock", "code"): "stockcode",
    ("bar", "code"): "barcode",
    ("price", "point"): "pricepoint",
    ("on", "hand"): "onhand",
    ("sold", "out"): "soldout",
    ("stock", "out"): "stockout",
    ("out", "of", "stock"): "outofstock",
    ("point", "de", "vente"): "pointdevente",
    ("punto", "de", "venta"): "puntodeventa",
    ("punto", "vendita"): "puntovendita",
    ("day", "of", "week"): "weekday",
    ("day", "of", "month"): "day",
    ("product", "line"): "category",
    ("cost", "of", "goods", "sold"): "cogs",
    ("cost", "of", "goods"): "cogs",
    ("number", "of"): "qty",
    ("no", "of"): "qty",
    ("nombre", "d"): "qty",
    ("number", "sold"): "qtysold",
    ("count", "of"): "qty",
    ("chiffre", "d", "affaires"): "revenue",
    # A pivot table's name for its first column.
    ("row", "labels"): "labels",
    ("etiquettes", "de", "lignes"): "labels",
    ("etiquetas", "de", "fila"): "labels",
    ("etichette", "di", "riga"): "labels",
    ("on", "sale"): "promo",
    ("q", "ta"): "qta",
    ("q", "te"): "qte",
    ("pos", "location"): "location",
}
