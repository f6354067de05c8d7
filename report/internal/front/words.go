package front

import (
	"cmp"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/tandem-notebook/tandem/pkg/files"
	"github.com/tandem-notebook/tandem/report/internal/option"
	"github.com/tandem-notebook/tandem/report/internal/source"
	"github.com/tandem-notebook/tandem/report/internal/tree"
)

// wordKeys name the columns of translations.
var wordKeys = strings.Fields(`fig tbl lst eq sec thm lem cor prp cnj def exm exr sol rem alg proof ch apx toc references
	callout-note callout-tip callout-important callout-warning callout-caution abstract appendices`)

//nolint:misspell // other languages
var translations = map[string]string{
	"de": `Abbildung Tabelle Listing Gleichung Abschnitt Satz Lemma Korollar Proposition Vermutung Definition Beispiel Aufgabe Lösung Bemerkung
		Algorithmus Beweis Kapitel Anhang Inhalt Literatur Hinweis Tipp Wichtig Warnung Vorsicht Zusammenfassung Anhänge`,
	"es": `Figura Tabla Listado Ecuación Sección Teorema Lema Corolario Proposición Conjetura Definición Ejemplo Ejercicio Solución Observación
		Algoritmo Demostración Capítulo Apéndice Índice Referencias Nota Consejo Importante Advertencia Precaución Resumen Apéndices`,
	"fr": `Figure Tableau Listing Équation Section Théorème Lemme Corollaire Proposition Conjecture Définition Exemple Exercice Solution Remarque
		Algorithme Démonstration Chapitre Annexe Sommaire Références Note Astuce Important Avertissement Attention Résumé Annexes`,
	"it": `Figura Tabella Listato Equazione Sezione Teorema Lemma Corollario Proposizione Congettura Definizione Esempio Esercizio Soluzione Osservazione
		Algoritmo Dimostrazione Capitolo Appendice Indice Bibliografia Nota Consiglio Importante Avviso Attenzione Sommario Appendici`,
	"nl": `Figuur Tabel Listing Vergelijking Paragraaf Stelling Lemma Gevolg Propositie Vermoeden Definitie Voorbeeld Opgave Oplossing Opmerking
		Algoritme Bewijs Hoofdstuk Bijlage Inhoud Referenties Opmerking Tip Belangrijk Waarschuwing Opgelet Samenvatting Bijlagen`,
	"pt": `Figura Tabela Listagem Equação Seção Teorema Lema Corolário Proposição Conjectura Definição Exemplo Exercício Solução Observação
		Algoritmo Demonstração Capítulo Apêndice Sumário Referências Nota Dica Importante Aviso Cuidado Resumo Apêndices`,
}

// Word is what a kind of thing, such as "thm", is called in the document's language or by its author. It is "" for the English word.
func (m *Matter) Word(key string) string {
	if own := m.words[key+"-title"]; own != "" {
		return own
	}
	language, _, _ := strings.Cut(strings.ToLower(m.Language), "-")
	if words := translations[language]; words != "" && slices.Contains(wordKeys, key) {
		return strings.Fields(words)[slices.Index(wordKeys, key)]
	}
	return ""
}

// Prefix is [Matter.Word] within a reference.
func (m *Matter) Prefix(key string) string { return cmp.Or(m.words[key+"-prefix"], m.Word(key)) }

// NumberAlone reports whether the author has emptied the word in references to a kind.
func (m *Matter) NumberAlone(key string) bool {
	word, set := m.words[key+"-prefix"]
	return set && word == ""
}

// readWord reports whether it could take a value for a key such as thm-title or fig-prefix.
func (m *Matter) readWord(key string, v option.Value) bool {
	v.Text = strings.Trim(v.Text, "*") // the word has the page's own type
	kind := strings.TrimSuffix(strings.TrimSuffix(key, "-title"), "-prefix")
	if kind == key || !slices.Contains(wordKeys, kind) && tree.CalloutWord(kind+"-a") == "" || v.Kind != option.String || strings.TrimSpace(v.Text) == "" && key != kind+"-prefix" || strings.ContainsAny(v.Text, markupSigns) {
		return false
	}
	m.words[key] = strings.TrimSpace(v.Text)
	return true
}

const markupSigns = `<>&"\{}$%#_^~*`

var languageKeys = strings.NewReplacer("crossref-", "", "environment-solution", "sol", "environment-remark", "rem", "environment-", "",
	"-caption", "-title", "toc-title-document", "toc-title", "section-title-references", "references-title", "reference-section-title", "references-title",
	"section-title-abstract", "abstract-title", "section-title-appendices", "appendices-title")

// unusedWords start the keys of words for what a page does not have.
var unusedWords = strings.Fields(`title-block- search- repo- code- copy- toggle- listing- toc-title-website related- source-notebooks- other-links- launch-
	article-notebook- notebook-preview- manuscript- appendix- back-to-top crossref-lo draft tools- section-title-footnotes section-title-reuse
	section-title-copyright section-title-citation`)

// readWordFile gives nothing, with a notice, for a file that cannot be read.
func (m *Matter) readWordFile(name option.Value, log *source.Log) option.Value {
	const limit = 64 << 10
	m.WordFile = filepath.Join(filepath.Dir(name.KeyPos.Filename), filepath.FromSlash(name.Text))
	text, err := files.ReadText(m.WordFile, limit)
	words, ok := option.Parse(source.Lines(text, source.At(m.WordFile, 1)), new(source.Log))
	if err != nil || !ok {
		log.Noticef(name.KeyPos, "cannot read %s as a file of words, with lines such as crossref-thm-title: Satz; to choose a language, use lang", m.WordFile)
	}
	return words
}

var languageTag = regexp.MustCompile(`^[a-z]{2}(?:-[A-Za-z]{2,4})?$`)

// readLanguage reads Quarto's table of words. Some are for things that a page here does not have.
func (m *Matter) readLanguage(v option.Value, log *source.Log) {
	if languageTag.MatchString(v.Text) { // a common slip for lang
		if m.Value("lang").Key == "" {
			m.Language = v.Text
		}
		return
	}
	if v.Kind != option.Map {
		v = m.readWordFile(v, log)
	}
	language, _, _ := strings.Cut(m.Value("lang").Text, "-")
	for _, field := range slices.Concat(v.Items, v.Field(language).Items, v.Field(m.Value("lang").Text).Items) {
		if field.Kind == option.Map { // the words of one language
			continue
		}
		unused := slices.ContainsFunc(unusedWords, func(start string) bool { return strings.HasPrefix(field.Key, start) })
		if field.Key == "code-summary" && m.Value("code-summary").Key == "" {
			m.Cells.CodeSummary = field.Scalar()
		} else if !unused && !m.readWord(languageKeys.Replace(field.Key), field) {
			log.Noticef(field.KeyPos, "the option %s is not supported, and is ignored", field.Key)
		}
	}
}
