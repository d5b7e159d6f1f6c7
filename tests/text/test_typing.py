"""Text typed with as few keys as possible. The sentences are model-written and model-labelled."""

import random

import pytest

from hybrid_tts.text.english.lexicon import table
from hybrid_tts.text.frontend import FrontEnd
from hybrid_tts.text.user_lexicon import parse_lexicon

FRONT_END, BRITISH = FrontEnd(), FrontEnd(language="en-gb")
# Each is typed without its apostrophes.
MEANT = """i'm sorry|i've had enough|don't go|he's here|they're late|where's my phone|i'll call you
i think i'll rest|ok i'll just wait|thanks i'll manage|if it rains i'll stay in|i'll email her
i'm tired i'll sleep now|we'll see|we'll be fine|maybe we'll go tomorrow|he'll be late|she'll know
tell her i'll ring|i hope she'll come|i'd like some tea
i'd rather not|yes i'd love to|we'd better go
she'd like that|we're going home|we're late|i think we're lost|we're not ready|we're in the garden
mum we're home|it's cold|it's too hot|i think it's broken|it's my turn|let's go|ok let's not
i can't breathe|i can't|it won't work|that won't do|who's there|you shouldn't've|it's five o'clock
what's that|there's a draught|you're right|i know we're early|sorry i'm late|he'd know|it'll do
i feel ill|i am ill today|when i'm ill call the nurse|ill health is hard|he is very ill|me as well
well done|i am well|well i never|well thank you|well do you like it|get well soon|i slept well
they were late|were you there|were the kids good|we were going home|the pills were strong
where were you|what the hell|go to hell|the shell is hard|it is in the shed|she shed a tear
they were wed in june|the dog wagged its tail|its battery is flat|she lets me win|as is his wont
you may as well go|it might well be true|the kids came and were going to stay|im-possible
mum and dad were here|its wings shimmered green|he lets go of it|it's late let's go
tell them we're coming"""
SHORT = """r u ok>are you okay|love u>love you|ur right>you're right
where is ur coat>where is your coat
idk>i don't know|thx mum>thanks mum|c u tmrw>see you tomorrow
y not>why not|call the dr>call the doctor
do a u turn>do a u turn|vitamin c>vitamin c|i lost my id>i lost my i d|My ID is here.>my i d is here
IM TIRED>i'm tired|IT HURTS>it hurts|HELP US>help us
ID LIKE MY ID>i'd like my i d|PLS HELP>please help
TAKE ME TO THE ICU>take me to the i c u|I HAVE ALS>i have a l s
TV OFF>t v off|I DONT care>i don't care
i have als>i have a l s|i have ms>i have m s|my iv hurts>my i v hurts|call the ot>call the o t
i get utis>i get u t i's|a ct scan>a c t scan|Ask Jony Ive.>ask jony ive
HMM ASK MR LEE>hmm ask mister lee|Ask Ms Lee.>ask ms lee"""
RISING = """are you coming home|can i have some water|is it raining
do you love me|did the nurse call
mum are you there|ok so can we go|is dinner ready|has the post come|have the kids eaten|does it hurt
sarah can you help|im tired can you help me|its cold isnt it|will dad be there|cant you stay|u ok
have you seen my glasses|is my chair charged|mum is my tea ready|were you asleep|R U THERE|am i late
could someone open the window|if it rains, will you come|do these fit|are you ok :)|is that so"""
FALLING = """wheres my phone|wheres my phone?|what time is it|mum what happened|ok so why did you go
how are you|who called|how much is it|which one do you want|im lost where are you|what about me
sarah whats for tea|WHERE IS MY BAG|whos there?|hows dad?|how long will it take|mum who called?"""
TOLD = """do it now|have a seat|do not move|dont go|have a nice day
do the dishes|will do|cant breathe
am tired|was a good day|had a fall|did it myself|so do i|mum is the best|dad has my phone|what a day
how nice|how to install it|what we did|when i wake up call me|i know where you are|dont you dare
# Is it safe|Are you coming home.|can of soup|will call later|may is a nice month|my son, who is six
should be fine|i dont know whats wrong|the problem is it hurts|if you can i will go|have some cake
do what you like|be careful|Why it matters|dad is here|do your best|have fun|do as i say
the dove, a small bird, is native here|what happened was odd|will smith was there"""


def cases(text):
    return text.replace("\n", "|").split("|")


def words(text, front_end=FRONT_END, **options):
    return [word for each in front_end.sentences(text, **options) for word in each.words]


def said(text, **options):
    return " ".join(word.text for word in words(text, **options))


def phones(text, front_end=FRONT_END):
    return " ".join(phone for word in words(text, front_end) for phone in word.phones)


@pytest.mark.parametrize("meant", cases(MEANT))
def test_apostrophes_are_restored_where_they_were_meant_in_any_case(meant):
    typed, expected = meant.replace("'", ""), meant.replace("ok ", "okay ").replace("-", " ")
    for text in (typed, typed.upper(), typed.capitalize() + "."):
        if "-" not in text or text.islower():
            assert said(text) == expected, text


@pytest.mark.parametrize("case", cases(SHORT))
def test_short_forms_and_capitals(case):
    typed, expected = case.split(">")
    assert said(typed) == expected


@pytest.mark.parametrize(
    ("text", "mark", "rises"),
    [(text, "?", True) for text in cases(RISING)]
    + [(text, "?", False) for text in cases(FALLING)]
    + [(text, ".", False) for text in cases(TOLD)],
)
def test_the_form_of_a_sentence_makes_it_a_question(text, mark, rises):
    (utterance,) = FRONT_END.sentences(text)
    assert (utterance.words[-1].punctuation, utterance.rises) == (mark, rises)


def test_restored_words_keep_their_spans_and_marks():
    assert [word.span for word in words("IM ok idk")] == [(0, 2), (3, 5), *[(6, 9)] * 3]
    text = '<speak><s><mark name="a"/>idk</s><s>r u there</s></speak>'
    first, second = FRONT_END.sentences(text, ssml=True)
    assert first.marks == (("a", 0),)
    assert second.rises


def test_what_the_user_specifies_wins():
    text = '<speak><say-as interpret-as="characters">IM</say-as> here</speak>'
    assert said(text, ssml=True) == "i m here"
    lexicon = parse_lexicon("im ih1 m\nkarim kar im\n")
    assert words("im here", lexicon=lexicon)[0].phones == ("ih1", "m")
    assert lexicon["karim"][-2:] == ("ih1", "m")


def test_a_transcript_with_its_closing_mark_is_taken_as_written():
    assert [word.text for word in FRONT_END.transcript("Well go.").words] == ["well", "go"]
    assert FRONT_END.transcript("are you in").words[-1].punctuation == "?"


def test_any_mixture_of_these_words_is_read_in_order():
    rng = random.Random(0)
    pool = " ".join(cases(MEANT + "|" + RISING + "|" + FALLING)).replace("'", "").split()
    for _ in range(300):
        text = " ".join(rng.choices([*pool, ",", "idk", "ur"], k=rng.randint(0, 6))) + " so"
        spans = [word.span for word in words(rng.choice([text, text.upper()]))]
        assert spans == sorted(spans)
        assert spans[-1][1] == len(text)


def test_the_words_of_care():
    assert phones("trach") == phones("TRACH") == "t r ey1 k"
    assert phones("cpap") == phones("CPAP") == phones("CPAP", BRITISH) == "s iy1 p ae2 p"
    assert phones("MY MEDS") == phones("my meds")
    assert phones("saline", BRITISH) == "s ey1 l ay2 n"
    for word, entries in table("care").items():
        for front_end, entry in zip((FRONT_END, BRITISH), entries, strict=False):
            assert all(map(front_end.language.is_phone, entry.split())), word
            assert entry.count("1") == 1, word
            assert phones(word, front_end) == entry
