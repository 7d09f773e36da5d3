"""One small ontology in each syntax."""

MAPS = "https://example.org/maps#"

PREFIXES = f"""\
@prefix : <{MAPS}> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
"""

TURTLE = f'''{PREFIXES}
<https://example.org/maps> a owl:Ontology ; rdfs:label "Maps" .
:Sheet a owl:Class .
:hasInset a owl:ObjectProperty ;
    rdfs:label "a pour carton"@fr, "has inset"@en ;
    rdfs:comment """A smaller map within this one,
        such as Zürich’s centre."""@en .
:isInsetOf owl:inverseOf :hasInset .
:adjoins a owl:SymmetricProperty .
'''

RDF_XML = f"""\
<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE rdf:RDF [<!ENTITY maps "{MAPS}">]>
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:rdfs="http://www.w3.org/2000/01/rdf-schema#"
         xmlns:owl="http://www.w3.org/2002/07/owl#" xml:base="https://example.org/maps">
  <owl:Ontology rdf:about=""><rdfs:label>Maps</rdfs:label></owl:Ontology>
  <owl:Class rdf:ID="Sheet"/>
  <owl:ObjectProperty rdf:ID="hasInset">
    <rdfs:label xml:lang="fr">a pour carton</rdfs:label>
    <rdfs:label xml:lang="en">has inset</rdfs:label>
    <rdfs:comment xml:lang="en">
      A smaller map within this one,
      such as Zürich’s centre.
    </rdfs:comment>
    <owl:inverseOf rdf:resource="&maps;isInsetOf"/>
  </owl:ObjectProperty>
  <owl:SymmetricProperty rdf:about="#adjoins"/>
</rdf:RDF>
"""

JSON_LD = """\
{
  "@context": {
    "maps": "https://example.org/maps#",
    "owl": "http://www.w3.org/2002/07/owl#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#"
  },
  "@id": "https://example.org/maps",
  "@type": "owl:Ontology",
  "rdfs:label": "Maps",
  "@graph": [
    {
      "@id": "maps:hasInset",
      "@type": "owl:ObjectProperty",
      "rdfs:label": [{"@value": "a pour carton", "@language": "fr"}, {"@value": "has inset", "@language": "en"}],
      "rdfs:comment": "A smaller map within this one, such as Zürich’s centre.",
      "owl:inverseOf": {"@id": "maps:isInsetOf"}
    },
    {"@id": "maps:adjoins", "@type": "owl:SymmetricProperty"}
  ]
}
"""
