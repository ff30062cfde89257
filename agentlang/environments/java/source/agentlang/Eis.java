package agentlang;

import static agentlang.EisState.*;

import java.lang.reflect.*;
import java.util.*;
import java.util.concurrent.ConcurrentHashMap;

/** Serves an environment of EIS 0.2 to 0.7 through its own library: by reflection, since their types differ. */
final class Eis implements World {
    private static final int POLL_MILLIS = 50;

    private final Class<?> standard;
    private final EisState state = new EisState();
    private final Map<String, String> offered = new ConcurrentHashMap<>();
    /** The percepts of each entity. From 0.7 on only their changes are given, to whichever agent looks. */
    private final Map<String, Set<Object>> perceived = new ConcurrentHashMap<>();
    /** For each agent, the entities of which it last got such changes. */
    private final Map<String, Set<?>> lookedThrough = new ConcurrentHashMap<>();
    private final Set<String> complaints = ConcurrentHashMap.newKeySet();
    private Object environment;

    Eis(Class<?> standard) {
        this.standard = standard;
    }

    @Override
    public Object start(Class<?> type, Map<String, Object> parameters) throws Exception {
        environment = Bridge.construct(type);
        listen("attachEnvironmentListener", null);
        if (has("init")) {
            Bridge.THREADS.submit(this::watchState);
            initialize(parameters);
            while (readState().is(INITIALIZING)) Thread.sleep(POLL_MILLIS); // Python keeps the time
            try {
                if (!state.is(RUNNING, KILLED) && supports("Start")) call("start");
            } catch (InvocationTargetException error) {
                if (!readState().is(RUNNING)) throw error; // it may have started itself meanwhile
            }
        } else {
            List<Object> settings = new ArrayList<>();
            parameters.forEach((key, value) -> settings.add(Json.compound(key, Arrays.asList(value))));
            command("INIT", settings);
            command("START", Arrays.asList());
        }
        if (!readState().is(KILLED)) {
            for (Object entity : ((Collection<?>) call("getEntities")).toArray()) announce((String) entity);
        }
        return null;
    }

    private void initialize(Map<String, Object> parameters) throws Exception {
        if (supports("Init")) {
            Map<String, Object> converted = new HashMap<>();
            for (String key : parameters.keySet()) converted.put(key, toParameter(parameters.get(key)));
            call("init", converted);
        } else if (!parameters.isEmpty()) {
            String keys = String.join(", ", parameters.keySet());
            System.err.println("The environment does not support init, so it took none of its parameters: " + keys);
        }
    }

    @Override
    public void stop() throws Exception {
        if (readState().is(KILLED)) {
            state.awaitKiller();
        } else if (has("manageEnvironment")) {
            command("KILL", Arrays.asList());
        } else if (has("kill") && supports("Kill")) {
            call("kill");
        }
        if (has("release")) call("release");
    }

    private boolean supports(String step) throws Exception {
        String question = "is" + step + "Supported";
        return !has(question) || (Boolean) call(question);
    }

    /** 0.2 cannot be asked for its state, and tells of it only in events. */
    private EisState readState() throws Exception {
        if (has("getState")) state.read(() -> call("getState"));
        return state;
    }

    /** Keeps reading the state, since not every environment tells its listeners. */
    private Object watchState() throws Exception {
        do Thread.sleep(POLL_MILLIS); while (!readState().is(KILLED));
        return null;
    }

    private void hearEvent(Object event) throws Exception {
        for (Map.Entry<String, String> each : Map.of("STARTED", RUNNING, PAUSED, PAUSED, KILLED, KILLED).entrySet()) {
            Object type = iilang("EnvironmentEvent").getField(each.getKey()).get(null);
            if (type.equals(get(event, "getType"))) state.hear(each.getValue());
        }
    }

    private void command(String name, List<?> settings) throws Exception {
        Class<?> type = iilang("EnvironmentCommand");
        Object parameters = toParameters(settings);
        try {
            Constructor<?> constructor = type.getConstructor(int.class, parameters.getClass());
            call("manageEnvironment", constructor.newInstance(type.getField(name).get(null), parameters));
        } catch (InvocationTargetException error) {
            if (!settings.isEmpty()) System.err.println("The environment took no parameters: " + error.getCause());
        }
    }

    private void announce(String entity) {
        Object type = null;
        try {
            type = has("getType") ? call("getType", entity) : null;
        } catch (Exception error) {
            // An entity need not have one.
        }
        Bridge.send("entity", entity, type == null ? "unknown" : type);
    }

    private void listen(String attach, String agent) throws Exception {
        Class<?> type = Class.forName(agent == null ? "eis.EnvironmentListener" : "eis.AgentListener");
        InvocationHandler handler = (self, method, arguments) -> {
            switch (method.getName()) {
                case "hashCode":
                    return System.identityHashCode(self);
                case "equals":
                    return self == arguments[0];
                case "handlePercept":
                    Bridge.send("event", toValue(arguments[1]), Arrays.asList(agent));
                    break;
                case "handleNewEntity":
                    announce((String) arguments[0]);
                    break;
                case "handleDeletedEntity":
                    perceived.remove(arguments[0]);
                    Bridge.send("removed", arguments[0]);
                    break;
                case "handleStateChange":
                    state.hear(String.valueOf(arguments[0]));
                    break;
                case "handleEnvironmentEvent":
                    hearEvent(arguments[0]);
                    break;
                default:
            }
            return null;
        };
        Object listener = Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, handler);
        call(attach, agent == null ? new Object[] {listener} : new Object[] {agent, listener});
    }

    @Override
    public void offer(String agent, String entity) {
        if (entity != null) offered.put(agent, entity);
    }

    @Override
    public void addAgent(String agent) throws Exception {
        call("registerAgent", agent);
        listen("attachAgentListener", agent);
    }

    @Override
    public void removeAgent(String agent) throws Exception {
        lookedThrough.remove(agent);
        call("unregisterAgent", agent);
    }

    private void takeOffer(String agent) throws Exception {
        String entity = offered.remove(agent);
        if (entity != null) call("associateEntity", agent, entity);
    }

    @Override
    public Object act(String agent, String name, List<?> arguments) throws Exception {
        try {
            switch (name + "/" + arguments.size()) {
                case "getAllEntities/0":
                    return call("getEntities");
                case "getFreeEntities/0":
                    return call("getFreeEntities");
                case "associateWith/1":
                case "disassociateFrom/1":
                    offered.remove(agent);
                    lookedThrough.remove(agent);
                    String request = name.equals("associateWith") ? "associateEntity" : "freePair";
                    for (Object entity : arguments.get(0) instanceof List ? (List<?>) arguments.get(0) : arguments) {
                        call(request, agent, String.valueOf(entity));
                    }
                    return "success";
                default:
                    return perform(agent, make("Action", name, arguments));
            }
        } catch (InvocationTargetException error) {
            Throwable cause = error.getCause(), inner = cause.getCause();
            if (!cause.getClass().getName().startsWith("eis.exceptions.")) throw error;
            throw new Refusal(inner == null ? cause.getMessage() : cause.getMessage() + " (" + inner + ")");
        }
    }

    private List<Object> perform(String agent, Object action) throws Exception {
        if (readState().is(PAUSED, INITIALIZING)) throw new Paused();
        takeOffer(agent);
        try {
            return valuesIn(call("performAction", agent, action));
        } catch (InvocationTargetException error) {
            // A pause may have begun just now. The library then refuses the action before the jar's own code sees it.
            StackTraceElement[] frames = error.getCause().getStackTrace();
            boolean isUntried = frames.length > 0 && frames[0].getMethodName().equals("performAction");
            throw isUntried && readState().is(PAUSED, INITIALIZING) ? new Paused() : error;
        }
    }

    @Override
    public List<Object> percepts(String agent) throws Exception {
        try {
            takeOffer(agent);
            if (!has("getPercepts")) return valuesIn(call("getAllPercepts", agent));
            Map<?, ?> updates = (Map<?, ?>) call("getPercepts", agent);
            for (Map.Entry<?, ?> each : updates.entrySet()) update((String) each.getKey(), each.getValue());
            lookedThrough.put(agent, new LinkedHashSet<>(updates.keySet()));
        } catch (InvocationTargetException error) {
            if (readState().is(KILLED)) return Collections.emptyList();
            if (!error.getCause().getClass().getName().startsWith("eis.exceptions.")) throw error;
            String complaint = "The environment gave " + agent + " no percepts: " + error.getCause();
            if (!state.is(PAUSED, INITIALIZING) && complaints.add(complaint)) System.err.println(complaint);
        }
        List<Object> values = new ArrayList<>();
        for (Object entity : lookedThrough.getOrDefault(agent, Set.of())) {
            values.addAll(perceived.getOrDefault(entity, Set.of()));
        }
        return values;
    }

    private void update(String entity, Object update) throws Exception {
        if (update == null) return;
        Set<Object> current = new LinkedHashSet<>(perceived.getOrDefault(entity, Set.of()));
        valuesIn(get(update, "getDeleteList")).forEach(current::remove);
        current.addAll(valuesIn(get(update, "getAddList")));
        perceived.put(entity, current);
    }

    /** The percepts of a list, or of a map by entity. */
    private static List<Object> valuesIn(Object result) throws Exception {
        List<Object> values = new ArrayList<>();
        if (result instanceof Map || result instanceof Collection) {
            for (Object each : result instanceof Map ? ((Map<?, ?>) result).values() : (Collection<?>) result) {
                values.addAll(valuesIn(each));
            }
        } else if (result != null) {
            values.add(toValue(result));
        }
        return values;
    }

    // Terms.

    private static Object toValue(Object element) throws Exception {
        boolean isList = element instanceof Iterable;
        if (!isList && !iilang("DataContainer").isInstance(element) && !iilang("Function").isInstance(element)) {
            return element == null ? "null" : get(element, "getValue");
        }
        List<Object> parts = new ArrayList<>();
        for (Object part : (Iterable<?>) (isList ? element : get(element, "getParameters"))) parts.add(toValue(part));
        return isList ? parts : Json.compound((String) get(element, "getName"), parts);
    }

    private static Object toParameter(Object value) throws Exception {
        if (value == null) throw new Refusal("an argument has no value");
        if (value instanceof String) return iilang("Identifier").getConstructor(String.class).newInstance(value);
        if (value instanceof Number) return iilang("Numeral").getConstructor(Number.class).newInstance(value);
        if (value instanceof Map) return make("Function", Json.nameOf(value), Json.partsOf(value));
        Object items = toParameters((List<?>) value);
        return iilang("ParameterList").getConstructor(items.getClass()).newInstance(items);
    }

    private static Object toParameters(List<?> values) throws Exception {
        Object array = Array.newInstance(iilang("Parameter"), values.size());
        for (int place = 0; place < values.size(); place++) Array.set(array, place, toParameter(values.get(place)));
        return array;
    }

    private static Object make(String type, String name, List<?> arguments) throws Exception {
        Object parameters = toParameters(arguments);
        return iilang(type).getConstructor(String.class, parameters.getClass()).newInstance(name, parameters);
    }

    // Reflection.

    private static Class<?> iilang(String name) throws ClassNotFoundException {
        return Class.forName("eis.iilang." + name);
    }

    private static Object get(Object target, String getter) throws Exception {
        return target.getClass().getMethod(getter).invoke(target);
    }

    private boolean has(String name) {
        return Arrays.stream(standard.getMethods()).anyMatch(method -> method.getName().equals(name));
    }

    /** A last argument that would name entities is left empty, which stands for all of the agent's. */
    private Object call(String name, Object... arguments) throws Exception {
        for (Method method : standard.getMethods()) {
            if (method.getName().equals(name)) {
                Object[] all = Arrays.copyOf(arguments, method.getParameterCount());
                if (all.length > arguments.length) all[arguments.length] = new String[0];
                return method.invoke(environment, all);
            }
        }
        throw new NoSuchMethodException("this version of EIS has no " + name);
    }
}
