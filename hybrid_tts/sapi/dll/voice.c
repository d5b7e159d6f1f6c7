/* A SAPI 5 voice: the COM object that hands text to the engine, and its audio to the caller.
   The messages are described in ../protocol.py. */

#define COBJMACROS
#define CONST_VTABLE
#include "engine.h"

#include <initguid.h>
#include <mmsystem.h>
#include <objbase.h>
#include <sapi.h>
#include <stddef.h>

DEFINE_GUID(CLSID_Voice, 0x6f1d0c52, 0x8b7e, 0x4a39, 0x9d, 0x41, 0x53, 0xc2, 0xe7, 0xa8, 0xb6,
            0x0f);
DEFINE_GUID(IID_IUnknown, 0, 0, 0, 0xc0, 0, 0, 0, 0, 0, 0, 0x46);
DEFINE_GUID(IID_IClassFactory, 1, 0, 0, 0xc0, 0, 0, 0, 0, 0, 0, 0x46);

/* What follows is in Microsoft's sapiddk.h, which MinGW lacks. */
DEFINE_GUID(IID_Engine, 0xa74d7c8e, 0x4cc5, 0x4f2f, 0xa6, 0xeb, 0x80, 0x4d, 0xee, 0x18, 0x50, 0x0e);
DEFINE_GUID(FORMAT_WAVE, 0xc31adbae, 0x527f, 0x4ff5, 0xa2, 0x30, 0xf6, 0x2b, 0xb6, 0x1f, 0xf7,
            0x0c);
enum { ACTION_ABORT = 1, ACTION_SKIP = 2, ACTION_RATE = 4, ACTION_VOLUME = 8 };

typedef struct TextFragment {
    const struct TextFragment *next;
    SPVSTATE state;
    const WCHAR *text;
    ULONG length, offset;
} TextFragment;

typedef struct Site Site; /* ISpTTSEngineSite */
struct Site {
    const struct {
        void *unknown[3];
        HRESULT(WINAPI *AddEvents)(Site *, const SPEVENT *, ULONG);
        HRESULT(WINAPI *GetEventInterest)(Site *, ULONGLONG *);
        DWORD(WINAPI *GetActions)(Site *);
        HRESULT(WINAPI *Write)(Site *, const void *, ULONG, ULONG *);
        HRESULT(WINAPI *GetRate)(Site *, LONG *);
        HRESULT(WINAPI *GetVolume)(Site *, USHORT *);
        HRESULT(WINAPI *GetSkipInfo)(Site *, int *, LONG *);
        HRESULT(WINAPI *CompleteSkip)(Site *, LONG);
    } *methods;
};

typedef struct Voice Voice;
typedef struct { /* ISpTTSEngine */
    HRESULT(WINAPI *QueryInterface)(Voice *, REFIID, void **);
    ULONG(WINAPI *AddRef)(Voice *);
    ULONG(WINAPI *Release)(Voice *);
    HRESULT(WINAPI *Speak)(Voice *, DWORD, REFGUID, const WAVEFORMATEX *, const TextFragment *,
                           Site *);
    HRESULT(WINAPI *GetOutputFormat)(Voice *, const GUID *, const WAVEFORMATEX *, GUID *,
                                     WAVEFORMATEX **);
} VoiceMethods;

struct Voice {
    const VoiceMethods *methods;
    ISpObjectWithToken with_token;
    LONG references, is_speaking;
    ISpObjectToken *token;
    Settings settings;
    Engine engine;
};

enum { START = 1, SKIP = 2, NAME_PUNCTUATION = 4 };
enum { MORE, END };

typedef struct {
    DWORD flags, sample_rate;
    LONG rate, volume, skip;
} Request;

typedef struct {
    LONG action, emphasis, rate, volume, pitch;
    DWORD silence, offset, length;
} Fragment;

typedef struct {
    DWORD status;
    LONG skipped;
    DWORD event_bytes;
} Reply;

typedef struct {
    DWORD kind;
    LONG value;
    DWORD position, name_bytes;
} Event;

#define ABORTED S_FALSE

static LONG users; /* objects and locks, which keep the DLL loaded */

/* No C library is linked, so that none has to be installed. The compiler calls these too. */
void *memset(void *to, int value, size_t size) {
    for (volatile BYTE *byte = to; size--;) *byte++ = (BYTE)value;
    return to;
}

void *memcpy(void *to, const void *from, size_t size) {
    for (size_t i = 0; i < size; i++) ((volatile BYTE *)to)[i] = ((const BYTE *)from)[i];
    return to;
}

static BOOL is_same(const GUID *first, const GUID *second) {
    for (size_t i = 0; i < sizeof(GUID); i++)
        if (((const BYTE *)first)[i] != ((const BYTE *)second)[i]) return FALSE;
    return TRUE;
}

static HRESULT await_reply(Engine *engine, Site *site) {
    for (;;) {
        HRESULT result = engine_poll(engine);
        if (result != S_FALSE) return result;
        if (site->methods->GetActions(site) & ACTION_ABORT) return ABORTED;
    }
}

/* Drop the answer to speech that was stopped, and replace an engine that has failed since. */
static HRESULT make_ready(Voice *voice, Site *site) {
    Engine *engine = &voice->engine;
    HRESULT result = engine->is_busy ? await_reply(engine, site) : S_OK;
    if (result == ABORTED) return result;
    if (FAILED(result) ||
        (engine->process && WaitForSingleObject(engine->process, 0) != WAIT_TIMEOUT))
        engine_stop(engine);
    return engine->process ? S_OK : engine_start(engine, &voice->settings);
}

static HRESULT ask(Voice *voice, const Request *request, const TextFragment *fragments) {
    ULONGLONG size = sizeof *request;
    for (const TextFragment *each = fragments; each && size <= MAX_MESSAGE; each = each->next)
        size += sizeof(Fragment) + (each->text ? 2ull * each->length : 0);
    if (size > MAX_MESSAGE) return E_INVALIDARG;
    BYTE *message = allocate((SIZE_T)size);
    if (!message) return E_OUTOFMEMORY;
    BYTE *end = (BYTE *)memcpy(message, request, sizeof *request) + sizeof *request;
    for (const TextFragment *each = fragments; each; each = each->next) {
        const SPVSTATE *state = &each->state;
        Fragment fragment = {state->eAction,
                             state->EmphAdj,
                             state->RateAdj,
                             state->Volume,
                             state->PitchAdj.MiddleAdj,
                             state->SilenceMSecs,
                             each->offset,
                             each->text ? each->length : 0};
        memcpy(end, &fragment, sizeof fragment);
        memcpy(end + sizeof fragment, each->text, 2 * fragment.length);
        end += sizeof fragment + 2 * fragment.length;
    }
    engine_ask(&voice->engine, &voice->settings, message, (DWORD)size);
    return S_OK;
}

/* They happen after `written` bytes of audio. */
static HRESULT add_events(Site *site, const BYTE *bytes, DWORD size, ULONGLONG written) {
    ULONGLONG interest = ~0ull;
    if (size) site->methods->GetEventInterest(site, &interest);
    while (size) {
        Event event;
        if (size < sizeof event) return GARBLED;
        memcpy(&event, bytes, sizeof event);
        bytes += sizeof event;
        size -= sizeof event;
        if (event.name_bytes > size || event.name_bytes % 2) return GARBLED;
        SPEVENT added = {.eEventId = event.kind,
                         .ullAudioStreamOffset = written,
                         .wParam = event.value,
                         .lParam = event.position};
        if (event.kind == SPEI_TTS_BOOKMARK) {
            const WCHAR *name = (const WCHAR *)bytes;
            if (!event.name_bytes || name[event.name_bytes / 2 - 1]) return GARBLED;
            added.elParamType = SPET_LPARAM_IS_STRING;
            added.lParam = (LPARAM)name; /* the site copies it */
        } else if (event.kind != SPEI_WORD_BOUNDARY && event.kind != SPEI_SENTENCE_BOUNDARY) {
            return GARBLED;
        }
        if ((DWORD)interest >> event.kind & 1) site->methods->AddEvents(site, &added, 1);
        bytes += event.name_bytes;
        size -= event.name_bytes;
    }
    return S_OK;
}

/* Each request carries the site's newest wishes, and each reply a short block of audio.
   The engine's failures are returned, and the site's are put in `refusal`. */
static HRESULT relay(Voice *voice, Request request, const TextFragment *fragments, Site *site,
                     HRESULT *refusal) {
    Engine *engine = &voice->engine;
    for (ULONGLONG written = 0;; request.flags = 0, fragments = NULL) {
        DWORD actions = site->methods->GetActions(site);
        USHORT volume = (USHORT)request.volume;
        int unit;
        if (actions & ACTION_ABORT) return ABORTED;
        if (request.flags & START || actions & ACTION_RATE)
            site->methods->GetRate(site, &request.rate);
        if (request.flags & START || actions & ACTION_VOLUME)
            site->methods->GetVolume(site, &volume);
        request.volume = volume;
        if (actions & ACTION_SKIP &&
            SUCCEEDED(site->methods->GetSkipInfo(site, &unit, &request.skip)))
            request.flags |= SKIP;
        if (FAILED(*refusal = ask(voice, &request, fragments))) return ABORTED;
        HRESULT result = await_reply(engine, site);
        if (result != S_OK) {
            if (request.flags & SKIP) site->methods->CompleteSkip(site, 0);
            return result;
        }

        const Reply *reply = (const Reply *)engine->reply;
        if (engine->reply_size < sizeof *reply) return GARBLED;
        DWORD size = engine->reply_size - sizeof *reply;
        if (request.flags & SKIP) site->methods->CompleteSkip(site, reply->skipped);
        if (reply->status > END || reply->event_bytes > size) return GARBLED;
        const BYTE *events = (const BYTE *)(reply + 1);
        ULONG audio_bytes = size - reply->event_bytes, taken;
        if (audio_bytes % 2 || (!audio_bytes && reply->status == MORE)) return GARBLED;
        if (site->methods->GetActions(site) & ACTION_ABORT) return ABORTED;
        result = add_events(site, events, reply->event_bytes, written);
        if (FAILED(result)) return result;
        if (audio_bytes)
            *refusal = site->methods->Write(site, events + reply->event_bytes, audio_bytes, &taken);
        if (FAILED(*refusal) || reply->status == END) return S_OK;
        written += audio_bytes;
    }
}

static HRESULT WINAPI speak(Voice *voice, DWORD flags, REFGUID format_id,
                            const WAVEFORMATEX *format, const TextFragment *fragments, Site *site) {
    if (!site || !format_id) return E_POINTER;
    if (!voice->token) return E_UNEXPECTED;
    if (!is_same(format_id, &FORMAT_WAVE)) return E_INVALIDARG;
    if (format && (format->wFormatTag != WAVE_FORMAT_PCM || format->nChannels != 1 ||
                   format->wBitsPerSample != 16))
        return E_INVALIDARG;
    if (InterlockedExchange(&voice->is_speaking, TRUE)) return HRESULT_FROM_WIN32(ERROR_BUSY);
    Request request = {.flags = START | (flags & SPF_NLP_SPEAK_PUNC ? NAME_PUNCTUATION : 0),
                       .sample_rate = format ? format->nSamplesPerSec : voice->settings.sample_rate,
                       .volume = 100};
    HRESULT refusal = S_OK, result = make_ready(voice, site);
    if (result == S_OK) result = relay(voice, request, fragments, site, &refusal);
    if (FAILED(result)) engine_stop(&voice->engine); /* the next text starts a new one */
    InterlockedExchange(&voice->is_speaking, FALSE);
    if (FAILED(result)) return result;
    /* A site that has been stopped may refuse the last block. */
    return FAILED(refusal) && !(site->methods->GetActions(site) & ACTION_ABORT) ? refusal : S_OK;
}

/* Always the voice's own. SAPI converts it to what the caller wants. */
static HRESULT WINAPI get_output_format(Voice *voice, const GUID *wanted_id,
                                        const WAVEFORMATEX *wanted, GUID *id,
                                        WAVEFORMATEX **format) {
    if (!id || !format) return E_POINTER;
    *format = NULL;
    if (!voice->token) return E_UNEXPECTED;
    if (!(*format = CoTaskMemAlloc(sizeof **format))) return E_OUTOFMEMORY;
    DWORD rate = voice->settings.sample_rate;
    **format = (WAVEFORMATEX){WAVE_FORMAT_PCM, 1, rate, 2 * rate, 2, 16, 0};
    *id = FORMAT_WAVE;
    return S_OK;
}

static ULONG WINAPI add_reference(Voice *voice) { return InterlockedIncrement(&voice->references); }

static ULONG WINAPI drop_reference(Voice *voice) {
    LONG left = InterlockedDecrement(&voice->references);
    if (!left) {
        engine_stop(&voice->engine);
        if (voice->token) ISpObjectToken_Release(voice->token);
        release(voice);
        InterlockedDecrement(&users);
    }
    return left;
}

static HRESULT WINAPI query(Voice *voice, REFIID id, void **found) {
    if (!found) return E_POINTER;
    *found = NULL;
    if (is_same(id, &IID_IUnknown) || is_same(id, &IID_Engine)) *found = voice;
    if (is_same(id, &IID_ISpObjectWithToken)) *found = &voice->with_token;
    if (!*found) return E_NOINTERFACE;
    add_reference(voice);
    return S_OK;
}

static const VoiceMethods voice_methods = {query, add_reference, drop_reference, speak,
                                           get_output_format};

static Voice *voice_of(ISpObjectWithToken *self) {
    return CONTAINING_RECORD(self, Voice, with_token);
}

static HRESULT WINAPI token_query(ISpObjectWithToken *self, REFIID id, void **found) {
    return query(voice_of(self), id, found);
}

static ULONG WINAPI token_add(ISpObjectWithToken *self) { return add_reference(voice_of(self)); }
static ULONG WINAPI token_drop(ISpObjectWithToken *self) { return drop_reference(voice_of(self)); }

/* The engine starts here, so that it loads before the first text comes. */
static HRESULT WINAPI set_token(ISpObjectWithToken *self, ISpObjectToken *token) {
    Voice *voice = voice_of(self);
    WCHAR *name = NULL;
    if (!token) return E_POINTER;
    if (voice->token) return E_UNEXPECTED;
    HRESULT result = ISpObjectToken_GetStringValue(token, L"Voice", &name);
    if (SUCCEEDED(result)) result = name ? read_settings(name, &voice->settings) : E_INVALIDARG;
    CoTaskMemFree(name);
    if (SUCCEEDED(result)) result = engine_start(&voice->engine, &voice->settings);
    if (SUCCEEDED(result)) ISpObjectToken_AddRef(voice->token = token);
    return result;
}

static HRESULT WINAPI get_token(ISpObjectWithToken *self, ISpObjectToken **token) {
    if (!token) return E_POINTER;
    if (!(*token = voice_of(self)->token)) return S_FALSE;
    ISpObjectToken_AddRef(*token);
    return S_OK;
}

static const ISpObjectWithTokenVtbl token_methods = {token_query, token_add, token_drop, set_token,
                                                     get_token};

static HRESULT WINAPI factory_query(IClassFactory *self, REFIID id, void **found) {
    if (!found) return E_POINTER;
    *found = is_same(id, &IID_IUnknown) || is_same(id, &IID_IClassFactory) ? self : NULL;
    if (!*found) return E_NOINTERFACE;
    InterlockedIncrement(&users);
    return S_OK;
}

static ULONG WINAPI factory_add(IClassFactory *self) { return InterlockedIncrement(&users); }
static ULONG WINAPI factory_drop(IClassFactory *self) { return InterlockedDecrement(&users); }

static HRESULT WINAPI create(IClassFactory *self, IUnknown *outer, REFIID id, void **found) {
    if (!found) return E_POINTER;
    *found = NULL;
    if (outer) return CLASS_E_NOAGGREGATION;
    Voice *voice = allocate(sizeof *voice);
    if (!voice) return E_OUTOFMEMORY;
    voice->methods = &voice_methods;
    voice->with_token.lpVtbl = &token_methods;
    voice->references = 1;
    InterlockedIncrement(&users);
    HRESULT result = query(voice, id, found);
    drop_reference(voice);
    return result;
}

static HRESULT WINAPI lock(IClassFactory *self, BOOL is_locking) {
    InterlockedExchangeAdd(&users, is_locking ? 1 : -1);
    return S_OK;
}

static const IClassFactoryVtbl factory_methods = {factory_query, factory_add, factory_drop, create,
                                                  lock};
static IClassFactory factory = {&factory_methods};

HRESULT WINAPI DllGetClassObject(REFCLSID class_id, REFIID id, void **found) {
    if (is_same(class_id, &CLSID_Voice)) return factory_query(&factory, id, found);
    if (found) *found = NULL;
    return CLASS_E_CLASSNOTAVAILABLE;
}

HRESULT WINAPI DllCanUnloadNow(void) { return users ? S_FALSE : S_OK; }

BOOL WINAPI DllMain(HINSTANCE module, DWORD reason, void *reserved) { return TRUE; }
