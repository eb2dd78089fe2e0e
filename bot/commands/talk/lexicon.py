"""The words that say what a message is about, in English and Portuguese.

A cue is one idea with the words and phrases that express it, between commas and without case, accents or apostrophes.
A `*` stands for any ending, and `^` and `$` for the ends of the message. A word in capitals stands for a mention
of that kind, such as `ARTICLE`.
"""

from __future__ import annotations

import re
from functools import cache

from rapidfuzz import process
from rapidfuzz.distance import OSA

CUES = {
    # How it is asked
    "what": "what, whats, which, who, qual, quais, o que, oque, que artigo*, que produto*, que maquina*, quem",
    "what_time": "when, whens, what day, which day, what date, what days, quando, que dia, que dias, que data, "
    "data da, data do, data de, previsao",
    "where": "where, which machine*, what machine*, which line*, what line*, onde, qual maquina, quais maquinas, "
    "que maquina*, qual linha, que linha",
    "how_much": "how much, how many, quanto, quanta, quantos, quantas, number of, numero de, total, quantidade, "
    "volume",
    "how_long": "how long, how many days, how many hours, quanto tempo, quantos dias, quantas horas, duracao, "
    "demora*, duration, hours, horas, how many more days, days left, dias faltam, faltam quantos dias, longest, "
    "shortest, mais longa, mais curta, mais demorad*",
    "reason": "why, how come, por que, porque, por qual motivo, motivo, reason, explain, explica*, explique, ^y, "
    "stopping us, stops us, holding us, holding up, holding back, prevents, preventing, the thinking, we have to, "
    "causing, impede, impedindo, trava, travando, razao, precisa mesmo, nao entendi a, nao entendi o, nao entendo, "
    "dont get, dont understand, the point of, whats stopping, what is stopping, qual o sentido",
    "meaning": "mean, means, meaning, define, definition, stand for, stands for, significa*, quer dizer, definicao, "
    "e o que mesmo, entendi o que e, sei o que e, difference between, whats the difference, diferenca entre, "
    "e o que$, never understood, in plain english, plain words, nunca entendi",
    "if": "whatif, suppose, supposing, imagine, assume, assuming, simulate, e se, caso, supondo, suponha, imagina, "
    "simula*, simule, acontece se, custa se, custaria, fica se, muda se, impacto, impact, would it cost, cost to, "
    "cost us to, ^if, what if, happens if, and if, be if, it if, bad would, what about if, how about if, say we, "
    "lets say, digamos, testa, teste, testar, try out, ^test, what would, how would, would it help, would that, "
    "worth it, is it worth, would happen, worst case, see what, valeria, vale a pena, compensa, o que aconteceria, "
    "como ficaria, como fica se, cenario, scenario, ^would, ajudaria, melhoraria, ^say, how bad, estrago, prejuizo, "
    "whether a, whether it, ^model, ^se, would we still, buy us, ^without",
    "can": "can, could, able, possible, feasible, consigo, consegue*, conseguimos, conseguir, posso, podemos, pode, "
    "podem, poderia*, da para, daria, tem como, possivel, viavel, doable, rola, cabe, encaixa, garant*, guarantee, "
    "good for, ok to, okay to, chance",
    "not": "not, dont, doesnt, didnt, cant, cannot, wont, isnt, arent, wasnt, hasnt, havent, mustnt, shouldnt, "
    "never, without, nao, nunca, sem, nenhum*, nada de, proib*, avoid, evita*, evite, forbid, ban",
    "nothing_of": "nada de, ^no ARTICLE, never, nunca, ^sem ARTICLE, avoid, evita*, proib*, ban",
    "except": "except, unless, apart from, other than, exceto, salvo, a nao ser",
    "past": "did, was, were, ran, so far, to date, last run, last made, last time, foi, foram, fez, fizeram, "
    "fizemos, rodou, rodaram, produziu, produziram, produzimos, teve, tivemos, houve, ultima vez, ate agora",
    "will": "will, going to, planned, scheduled, vai, vamos, ira, tera, programad*, agendad*",
    "next": "next, upcoming, following, proxim*, seguinte",
    "latest": "last, final, ultima, ultimo",
    "after": "after, afterwards, follows, then, depois, apos, em seguida, na sequencia",
    "ending": "end, ends, ending, finish*, until when, till when, closing, close, final, fim, termina*, ate quando, "
    "fecha*, encerra*",
    "most": "most, highest, largest, biggest, top, peak, peaks, max, maximum, worst, longest, dearest, costliest, "
    "maior, maiores, pico, maximo, maxima, pior, piores, mais, ever, alguma vez, algum dia",
    "least": "least, lowest, smallest, shortest, cheapest, minimum, menor, menores, minimo, minima, mais barat*, "
    "mais baix*, mais curt*, mais rapid*, menos, bottom out, bottoms out, low point",
    "send": "send, give, get, share, download, print*, export*, attach, manda*, mande, envia*, envie, passa, baixa*, "
    "imprim*, gera, gerar",
    "that": "it, that one, this run, this article, them, ela, ele, dela, dele, nela, nele, that run, that job, "
    "that article, that machine, that line, that product, that order, that change*, essa campanha, essa corrida, "
    "essa troca, essa maquina, esse produto, esse item, esse artigo, esse pedido, dessa campanha, desse produto, "
    "desse item, nessa maquina",
    # What it is about
    "run": "run, runs, running, ran, schedul*, planned, lineup, sequence, mounted, job, jobs, doing, campaign*, "
    "start, starts, starting, go on, goes on, roda*, rode, rodou, programa*, planejad*, agenda*, sequencia, "
    "campanha*, corrida*, montad*, entra, entram, comeca*, cronograma, escala, dates, datas, rundown, slot, slotted, "
    "on the machines, em maquina, going on, come off, comes off, next on, begin, begins, sai de maquina, grade, "
    "comes round, grid",
    "sequence": "sequence, sequencia, lineup, line up, ordem de producao, cronograma",
    "make": "make, makes, making, made, produce, produces, produced, producing, production, output, pack, packs, "
    "packed, packing, manufactur*, produz*, producao, fabricar, fabrica ARTICLE, fabricad*, fabricando, fabricacao, "
    "faz, fazem, fazer, fazendo, fez, fizeram, fizemos, feito, feita, embal*, empacot*, target, targets, "
    "good tonnes, tonnes expected, meta, metas, fechou, rendeu, entregou, tirou, saem, sai quanto, boas, get out of, "
    "turn out, throughput, fechamos WHEN, rende, rendem, come out of",
    "tonnage": "tonnes, tons, tonnage, toneladas, tonelagem, volume",
    "output_word": "production, output, tonnage, producao, target, targets, good tonnes, meta, metas",
    "changeover": "changeover*, change over*, job change*, mould change*, mold change*, next change, any changes on, "
    "changes over, setup*, switch, switches, switchover*, troca, trocas, trocam, trocar, t1, t2, j c, jc, virada, "
    "viradas, mudanca de molde, mudanca de fabricacao, mudancas de molde, tool change*, product change*",
    "change_word": "change, changes, changing, muda, mudar, mudam, mudanca*, vira molde, vira a MACHINE",
    "colour_word": "colour*, color*, cor, cores",
    "stock": "stock*, inventory, on hand, do we have, have we got, we have, estoque*, saldo*, temos, tem de, ter de, "
    "tenho, sobra, sobrar, sobram, inventario, left in, ARTICLE left, is left, are left, soh, on the floor, in hand, "
    "theres, we hold, em casa, no chao",
    "stock_word": "stock*, inventory, estoque*, saldo*, inventario, soh",
    "cover": "cover, coverage, days of stock, days of supply, last us, stock last*, ARTICLE last, cobertura, cobre, "
    "dias de estoque, dura, durar, duram, aguenta*, autonomia",
    "safety": "safety stock, minimum stock, estoque de seguranca, estoque minimo",
    "under": "below, under, abaixo, breach*, dips, fura*",
    "short": "short, shortage*, shortfall*, stockout*, stock out*, run out, runs out, running out, running low, "
    "out of stock, backlog*, backorder*, enough, lost sales, falta*, ruptura*, acaba, acabam, acabar, acabando, "
    "zera*, sem estoque, suficiente, vendas perdidas, venda perdida, critic*, run dry, runs dry, run low, runs low, "
    "out of ARTICLE$, lose any sales, lose sales, losing sales, perde alguma venda, perder venda*, perde venda*, "
    "descobert*, negativ*, furo, normaliza*, recover, recovers, catch up, covered, coberto, coberta, hit zero, "
    "hits zero, go to zero, goes negative",
    "late": "late, lateness, delayed, delays, overdue, at risk, in danger, miss, missing, atras*, em risco, "
    "let WHEN down, customers down, customer down, let down, deixar na mao, slip, slips, slipping, furar, furam, "
    "furando, behind on, cliente na mao",
    "affected": "affected, hurt, hit, warn, afetad*, prejudicad*, avisar",
    "on_time": "on time, service level, otif, fill rate, no prazo, em dia, nivel de servico, pontualidade",
    "surplus": "overstock*, over stock*, surplus, excess*, too much, too high, slow mov*, overproduc*, sobrando, "
    "encalh*, demais, estoque alto, estoque parado, muito estoque, sitting on, long on, pile*, piling, glut, "
    "too many, parado no estoque, sobra de estoque, giro baixo, excedente*",
    "pull": "pull, pulls, pulling, extraction, utilis*, utiliz*, melt, draw, headroom, extracao, extracoes, extrai*, "
    "tiragem, puxa*, folga, furnace load*, FURNACE load*, carga do forno, carga do FURNACE, tank, tightest on glass, "
    "tight on glass",
    "furnace_word": "furnace*, forno*, melter",
    "shake": "variation*, swing*, shake*, shock*, jump*, variac*, oscila*, salto*",
    "storage": "storage, warehouse*, space, armaze*, deposito*, galpao, espaco, lotar, lotado, shed, room, "
    "ocupacao do estoque, estocar",
    "cost": "cost, costs, costing, expensive, dearest, costliest, cheapest, spend*, custa*, caro, cara, caras, "
    "barat*, gast*, custo, custos, bottom line, paying, pay, bill, break that down, break it down, pagando, "
    "valor do plano, sai o plano, sai por quanto, bolso, budget, orcamento",
    "fills": "will, going to, overflow*, fill*, run out, enough, peak, vai, lotar, lota, estour*, encher, enche, "
    "cabe*, pico, fullest, mais cheio, room for, have room",
    "price": "price*, margin*, revenue*, profit*, preco*, margem, faturamento, lucro*, receita",
    "holding": "holding, carrying, estocagem, carregamento, hold inventory, hold stock, holding stock, "
    "carregar estoque, manter estoque",
    "loss": "lose, loss, losses, lost, perda, perdas, perde, perdemos, perder",
    "demand": "demand*, sales, forecast*, seller*, selling, sells, vendas, venda, vende, vendid*, "
    "previsao de vendas, on the books, go out, going out, out the door, due, expedir, expedicao, saida, saidas",
    "order_word": "order, orders, ordered, order book, deliveries, shipments, po, pedido*, pediu, pediram, "
    "encomend*, carteira, entregas, ARTICLE delivery, delivery of, entrega de, entrega do",
    "customer_word": "customer*, client*",
    "wants": "want, wants, need, needs, asks, asked, asking, quer, querem, precisa*, pedindo, solicit*, fechei, "
    "vendi, vendemos, sold, booked, would take, theyd take, quero, queremos, querendo, would like, pediu, "
    "fechamos AMOUNT, ^add, ^enter, ^book, anota*, lanca, lancar, inclui, adiciona*, acrescent*, acabei de vender, "
    "closed a deal, won an order, landed an order",
    "promise": "promis*, commit, ship, deliver, sell, quote, lead time, fit in, take an order, take on, accept, "
    "earliest, soonest, promet*, entregar, entrega, atender, atende, vender, faturar, embarcar, despachar, encaix*, "
    "aceitar, fornecer, prazo, can supply, we supply, say yes, confirm*, carregar, fechar o pedido, tell them yes, "
    "a date for, can they have, can he have, que data, pronta entrega, mais cedo possivel, quanto antes, "
    "as soon as possible",
    "free": "available, availability, uncommitted, unsold, free, spare, atp, disponi*, livre, livres, spoken for, "
    "committed, comprometid*, unallocated, sem dono, to sell, para vender, tem dono",
    "stop": "down, downtime, stop, stops, stopped, stoppage*, shut*, maintenance, out of service, offline, outage, "
    "parada*, parado*, parar, pararem, parasse, parou, pararam, MACHINE para, manutencao, fora do ar, desliga*, "
    "MACHINE out, MACHINE off, MACHINE fora, FURNACE out, FURNACE off, FURNACE fora, take out MACHINE, lose MACHINE, "
    "without MACHINE, sem a MACHINE, perder a MACHINE, overhaul, out of action, inspection, rebuild, preventiva, "
    "reforma, revisao, indisponivel, unavailable, no power, loses power, lose power, power cut, blackout, apagao, "
    "sem energia, MACHINE vai ficar sem, MACHINE ficou sem, is out WHEN, be out WHEN, its out WHEN, still out WHEN",
    "whole_plant": "whole plant, entire plant, the plant, the factory, all machines, all lines, all three, "
    "every machine, everything, fabrica toda, fabrica inteira, toda a fabrica, a fabrica, todas as maquinas, tudo, "
    "overall, in total, no total, o total, the total, geral, todas, todos, all of them, the rest",
    "broke": "broke*, breaks, fail, fails, failed, failure, crashed, tripped, jammed, died, quebr*, pane, defeito, "
    "travou, pifou, estragou, falhou, falha, deu pau, deu problema, breakdowns, a breakdown, MACHINE breakdown, "
    "breakdown on, MACHINE break, deu ruim, caiu a MACHINE, MACHINE caiu, fault, faulty, out until, parada ate, "
    "crack*, leak*, burnt out, blew, seized, vazamento, queimou, trincou, rachou",
    "back": "back, up again, running again, fixed, repaired, restart*, resume*, volt*, retorn*, consertad*, religa*, "
    "reckon*, eta, up by, ready by, libera a MACHINE, previsao para, expected back, rodando normal, rodando de novo, "
    "normal de novo, making bottles again, working again, going again, producing again",
    "idle": "idle, idling, idles, ocios*",
    "rate": "rate, rates, speed, per day, a day, capacity, taxa, velocidade, por dia, capacidade, ritmo",
    "efficiency": "efficiency, yield, pack to melt, ptm, eficiencia, rendimento",
    "weight": "weigh, weighs, weight, heavy, peso, pesa",
    "plan_word": "plan, plans, schedule, plano*, programacao, planejamento, cronograma, version, versao, "
    "planning window, planning horizon",
    "published": "published, current, in force, official, active, latest, using, publicado, atual, vigente, valendo, "
    "em vigor, oficial, live, working to, in use, em uso",
    "optimal": "gap, optimal, optimum, best possible, the best, how good, cheaper, otimo, melhor plano, o melhor",
    "changed": "changed, whats new, anything new, any news, updates, updated, different, what happened, mudou, "
    "mudaram, mudanca*, alterou, alterad*, alteracoes, novidade*, de novo desde, aconteceu, mexeu, mexeram, touched, "
    "edited, touch anything, touch the",
    "compare": "compare*, comparison, difference*, versus, vs, compara*, diferenca*, different from, differ, "
    "differs, diferente do",
    "progress": "on plan, on track, on schedule, on target, to plan, against plan, against the plan, vs plan, "
    "behind, ahead of, actuals, vs actual, versus actual, how did we do, how did WHEN go, performance, report, kpi*, "
    "adherence, dentro do plan*, conforme o plan*, seguindo o plan*, cumpr*, batendo, aderencia, realizado, "
    "como foi, desempenho, relatorio, indicador*, estamos no plano, our numbers, hit target, hit the target, "
    "hit our target*, meet the plan, met the plan, batemos, bateu a meta, weekly one, monthly one, planned vs, "
    "previsto x, kept up, keeping up, keep up with",
    "overview": "summary, overview, where we stand, where do we stand, how are we doing, how are things, "
    "big picture, resumo, panorama, visao geral, como estamos, como esta a fabrica, como estao as coisas, "
    "situacao geral, quick picture, me situa",
    "trouble": "alert*, warning*, problem*, issue*, risk*, worry, concern*, trouble, watch out, attention, risco*, "
    "aviso*, preocup*, atencao",
    "outside": "operator*, supervisor*, shift leader*, truck*, lorry, driver*, invoice*, temperature*, weather, "
    "defect*, salary, payroll, lunch, operador*, lider, lideres, caminh*, carreta*, motorista*, nota fiscal, "
    "temperatura*, defeitos, salario*, almoco, transportadora*, cullet, raw material*, materia prima, soda ash, "
    "barrilha, areia, gob, temp, rain, raining, which bay, what bay, rota, chuva, chover, endereco, football",
    "workbook": "excel, xlsx, xls, spreadsheet, workbook, planilha",
    "upload": "upload*, get it to you, send it back, send you, import, subo, subir o arquivo, subir a planilha, "
    "te mando, te enviar, te envio, importar, importo",
    "data_word": "data, tables, dados, tabelas, cadastro",
    "chart": "chart, graph, gantt, image, plot, grafico, imagem, figura, a picture of the plan, the picture",
    "pdf": "pdf, print*, pin up, imprim*, impress*, mural, notice board, noticeboard, on the wall, WHEN sheet, "
    "weekly sheet, pendurar, quadro, afixar",
    "pallets": "pallets, paletes, palets",
    "bottles": "bottles, pieces, units, garrafas, pecas, unidades, frascos",
    # What is said to have happened, or is wanted
    "scrap": "scrap*, reject*, wrote off, write off, written off, damaged, breakage, destroyed, culled, threw away, "
    "refug*, sucat*, descart*, rejeit*, avari*, jogamos fora, reprov*, smashed, broken, crushed, spoil*, binned, "
    "dumped, derrubou, derrubaram, tombou, tombaram, da baixa, dar baixa, baixa de, caco, perda de, wrecked, ruined",
    "found": "found, turned up, achamos, achei, encontr*, apareceu, apareceram",
    "returned": "returned, sent back, devolv*, devolucao",
    "block": "blocked, block, on hold, quarantin*, bloque*, quarentena, retid*, retiv*, segreg*",
    "count": "count, counted, recount*, stocktake, actually, really, in fact, contagem, contamos, contei, contad*, "
    "na verdade, real, correto, certo",
    "cancel": "cancel*, called off, withdrew, desist*, is off, pulled out, dropped the order, caiu o pedido, "
    "nao quer mais, no longer want*, pulled the, scratch, kill, drop the ARTICLE order, drop the order, void, "
    "derruba o pedido, exclui o pedido, tira o pedido, pedido de ARTICLE WHEN cair, pedido cair, ^without the, "
    "^sem o pedido",
    "delivered": "was delivered, were delivered, been delivered, has shipped, was shipped, we shipped, we delivered, "
    "foi entregue, ja saiu, entregamos, foi faturado",
    "lose": "lose, lost, losing, perde*, perdi*",
    "move": "move, moved, moves, moving, shift, shifted, reschedul*, push*, put, bring, brought, pull ARTICLE, "
    "mover, mova, moveu, muda, mudar, mude, mudou, passa, passar, passe, passou, joga, jogar, jogue, remarc*, "
    "reprogram*, transfer*, empurr*, coloca*, coloque, bota, botar, start ARTICLE, comeca* o ARTICLE, "
    "comeca* a ARTICLE, slide*, bump*, to start, to begin, para comecar, desloc*, deixar a virada, deixar a troca, "
    "deixa a troca, deixar o setup, ficou para",
    "earlier": "earlier, sooner, forward, advance, antecip*, adiant*, mais cedo, puxa, puxar, puxe, antes$, "
    "DAYS antes",
    "later": "later, postpon*, delay, defer*, push back, push out, pushed, put off, adia, adiar, adie, adiou, "
    "adiad*, adiarmos, posterg*, atrasa, atrasar, atrase, empurr*, mais tarde, para frente, slipped, slips to, slid, "
    "wait until, wait till, esperar ate, esperar para, pode esperar",
    "extend": "extend*, lengthen, prolong*, longer, more DAYS, DAYS more, another DAYS, estend*, estic*, alonga*, "
    "mais DAYS, DAYS a mais, stretch*, DAYS longer, DAYS extra, extra DAYS",
    "shorten": "shorten*, shorter, cut, trim, encurt*, corta*, corte, reduz*, reduce, diminu*, DAYS a menos, knock*, "
    "DAYS off, ^end the, ^end ARTICLE, ^finish, ^termina, ^encerra, ^terminar, ^encerrar, DAYS less, DAYS fewer, "
    "menos DAYS, DAYS off the, DAYS off ARTICLE, take DAYS out, take DAYS from, tira DAYS, tirar DAYS, tire DAYS",
    "swap": "swap*, switch, exchange, invert*, troca, trocar, troque, permut*, flip, trade places, switch round, "
    "switch around, reverse, other way round, ARTICLE first, ARTICLE primeiro, first ARTICLE, primeiro ARTICLE",
    "remove": "take ARTICLE off, keep ARTICLE off, ARTICLE off, ARTICLE out of, remove, bar, exclude, tira, tirar, "
    "tire, retira*, retire, remov*, skip, drop the ARTICLE run, pula, pular",
    "keep": "keep, keeps, stay*, hold, lock, fix, pin, force, mantem, manter, mantenha, deixa*, deixe, fixa*, "
    "segura*, leave, ^put, ^coloca, ^coloque, ^bota, ^poe, ^run, ^roda, ^rode, ^slot, ^encaixa, ^fit",
    "limit": "more than, longer than, at most, max, maximum, cap, limit*, no maximo, mais de, mais que, mais do que, "
    "passar de, capped, tops, passa de, go above, go over, exceed*, acima de",
    "mould": "mould*, mold*, tooling, ferramental",
    "arrives": "arriv*, ready, available, back, come, comes, until, chega*, pront*, disponi*, volta*, liberad*, "
    "retorn*, repair, oficina, recuperacao, conserto, reparo, retifica, in the shop",
    "only": "only, so, apenas, somente",
    "instead": "instead, em vez, ao inves, no lugar",
    "is_now": "is WHEN AMOUNT, WHEN e AMOUNT, WHEN sao AMOUNT, WHEN e de AMOUNT, should be AMOUNT, ficou em AMOUNT, "
    "ficou AMOUNT, up to AMOUNT$, increased to AMOUNT, changed to AMOUNT, subiu para AMOUNT, aumentou para AMOUNT, "
    "passou para AMOUNT, mudou para AMOUNT",
    "also": "too, also, as well, include, including, up to, through, tambem, inclui*, inclua, planeja, planeje, "
    "stretch, out to, look out to, look ahead to, olhar ate",
    "holiday": "holiday, feriado, no crew, sem equipe, training, treinamento, crew is away, crew is off, crew away, "
    "ninguem para, ferias, on a course, on leave",
    "allow": "allow*, permit*, libera*, libere, crew in, abrir, open up",
    "weekends": "weekend*, fim de semana, fins de semana, final de semana, finais de semana",
    "saturdays": "saturdays, sabados",
    "energy": "energy, gas, electricity, power, fuel, energia, eletricidade, combustivel, fusao, melting",
    "up": "up, rise*, rose, increas*, grow*, grew, higher, more, jump*, raise, extra, sobe*, subi*, aument*, cresc*, "
    "mais, suba, subam, boost*",
    "fall": "down, drop*, fall*, fell, decreas*, lower, less, fewer, reduc*, cut, cai, caem, cair*, caiu, caisse, "
    "queda, diminu*, reduz*, baixa*, baixou, menos, caia, caiam, slump*, shrink*, encolh*",
    "less": "missing, short, lost, lose, losing, slower, under, below, behind, off by, faltam, faltando, faltou, "
    "faltaram, perdeu, perdemos, perdendo, sumiram, sumiu, abaixo, lenta, lento, devagar",
    "more": "faster, above, over plan, ahead, gained, rapida, rapido, acima, ganhou, sobraram",
    "firm": "firm, firme*",
    "solve": "solve, re solve, replan*, re plan, redo, rerun, re run, recalcul*, reoptimi*, optimi*, new plan, "
    "make a plan, better plan, refaz*, refaca, otimiz*, reotimiz*, resolve, novo plano, plano novo, outro plano, "
    "gera o plano, gerar o plano, gera um plano, faz um plano, faz o plano, roda o plano, rodar o plano, "
    "run the plan, another go, run the optimi*, run the solver, fresh plan, update the plan, atualiza o plano, "
    "atualizar o plano, de novo o plano, o plano de novo, calcula tudo, calcula de novo, calcular de novo",
    "publish": "publish, approve*, publica, publicar, publique, aprova*, aprove, be published, that published, "
    "it published, anything published",
    "undo": "undo, revert, roll back, take that back, desfaz*, desfaca, reverte*, volta atras",
    "apply": "apply, aplica, aplicar, aplique",
    "wait": "wait, hold on, hold off, not yet, not now, never mind, nevermind, forget it, espera*, espere, aguarda*, "
    "aguarde, ainda nao, agora nao, deixa para la, esquece, dont change anything, change nothing, leave it, "
    "leave as is, as it is, deixa como esta, deixa assim, nao muda nada, nao mexe*, nao mexa, nao altera nada, "
    "^segura$, ^segura vou, por enquanto nao, deixa o publicado, por enquanto deixa",
    "portuguese": "^portugues*, em portugues, in portuguese, fala* portugues, speak portuguese, to portuguese",
    "english": "in english$, speak english, ^english, to english, em ingles, fala* ingles",
    "help": "what can you do, what do you do, who are you, what are you, how does this work, how do i, how to, "
    "how do you work, can i ask, ajude, o que voce faz, voce sabe fazer, voce pode fazer, voce consegue fazer, "
    "quem e voce, como funciona, como faco, como uso, posso perguntar, real person, a bot, a robot, human, um robo, "
    "uma pessoa, how does it work, ^help, need help, you help, some help, ^ajuda, me ajuda*, de ajuda, pode ajudar, "
    "^como eu",
}  # fmt: skip

_SMALL_EN = """
a an the is are am be been being will would should shall has have had having do does to of in on at for from by with
about into over under and or but so also too as than then there here this that these those we us our ours i me my you
your they their he she his her it its no yes any some all each every both other another only just still yet again
already currently now right much many very well like know tell show see look looks check list let lets going gonna get
got need needs want please thanks ok okay around roughly per between before during while since until till up out off if
whether what which when where who how why instead same one ones something anything everything nothing thing things time
day days week weeks month months year morning afternoon evening night machine machines line lines article articles
product products item items sku skus bottle glass ware plant factory works site tonnes tons tonne level levels figure
figures situation status position overall average expected projected new first last due open full big good high low
whole entire rest current total planning material warehouse finished goods sure think possible work sheet board covering
weekend shift ask asks anyone anybody someone somebody nobody ever never always maybe perhaps probably exactly quickly
soon far long ago ahead across along against among because although though whose theirs mine im ive id ill weve wed
youre theyre theyll theyve theyd thats whats hows gimme wanna may might must take takes taking took gave came go goes
went gone said say says saying told thought hope seems seem looking find use kind sort type bit lot lots few several
such own either neither three two four five six seven half way point place side number numbers amount amounts detail
details info information update idea question answer inform advise kindly dear sorry hi hello hey team guys mate btw fyi
asap pls yeah yep nope oh ah hmm lol nights moment present recent exact approx approximately planner manager boss
meeting phone called call email getting done better worse bad fine great wrong onto within upon via eod hour ton kg
pallet container containers remind wondering curious share floor quick quite shipping delivering arriving
"""
_SMALL_PT = """
o a os as um uma uns umas de da do das dos em na no nas nos num numa por pela pelo pelas pelos para com sem sobre ao aos
e ou mas tambem entao que se ja ainda so apenas agora aqui ai la sim nao eu voce voces ele ela eles elas me meu minha
nosso nossa nossos nossas seu sua gente este esta estes estas esse essa esses essas neste nesta nesse nessa deste desta
isso isto algum alguma alguns algumas algo coisa coisas tudo todo toda todos todas cada outro outra mesmo mesma ser sera
serao seria sao era for forem fosse fossem estao estamos estar estara estava vai vao vamos vou vem vinha tem ter tera
teremos tinha ha fica ficam ficar ficou quero queria gostaria preciso saber sabe ver veja mostra mostre mostrar diz diga
fala lista como onde quando qual quais quanto quanta quantos quantas muito pouco bem mais menos ate desde entre durante
antes depois dia dias semana semanas mes meses ano manha tarde noite hora vez maquina maquinas linha linhas artigo
artigos produto produtos item itens garrafa vidro fabrica planta toneladas tonelada nivel situacao posicao geral media
medio previsto prevista previstos previstas projetado novo nova primeiro primeira ultimo ultima aberto abertos cheio bom
boa alto baixo inteiro resto atual total acabado acabados ltda sa cia parte porte nome turno folha informar informa
informe informo podia favor aviso avisou avisar falou disse dizer dizem acho acha achar vezes daqui dali ne eh tipo
assim sempre talvez quase logo cedo madrugada momento atualmente pois porem enquanto qualquer ninguem alguem dois duas
tres quatro cinco seis sete meio metade tanto tanta grande pequeno pequena melhor errado desculpa desculpe oi ola
pessoal galera chefe gerente diretoria reuniao comercial pcp telefone ligou pfv pf indo ir vir veio dar deu dando pegar
pega passo estarao estiver estiverem tiver tivermos houver haver havera teria tenha seja sejam esteja sendo sido estou
estive deve devo devem devemos deva dentro fora junto mim comigo conosco lhe numeros valor valores informacao
informacoes detalhe detalhes duvida pergunta resposta jeito forma modo tal quilos palete olha olhar confere conferir
verifica verificar checa checar consulta consultar nisso daquele daquela aquele aquela exatamente anda andam aquilo vira
"""

SAME_GOODS = (
    ("wine", "vinho"), ("jar", "pote"), ("olive oil", "oil", "azeite"), ("beer", "cerveja"), ("juice", "suco"),
    ("sparkling wine", "sparkling", "champagne", "espumante"), ("water", "agua"), ("long neck", "longneck", "ln"),
    ("returnable", "retornavel", "retornaveis", "rt"),
)  # fmt: skip
"""Words for the same ware. If a plant's names have one of them, the others find it too."""

_PORTUGUESE_ONLY = frozenset(_SMALL_PT.split()) - frozenset(_SMALL_EN.split()) - {"era", "media", "la", "sim", "ate"}
_ENGLISH_ONLY = frozenset(_SMALL_EN.split()) - frozenset(_SMALL_PT.split())
_SHORTEST_TYPO, _SHORTEST_STEM = 5, 6


def pattern_of(phrases: str) -> re.Pattern[str]:
    """Compile words and phrases that are written as a cue's are."""
    return re.compile(r"\b(?:{})\b".format(phrases.replace(", ", "|").replace("*", "[a-z]*")))


@cache
def _patterns() -> dict[str, re.Pattern[str]]:
    return {cue: pattern_of(phrases) for cue, phrases in CUES.items()}


@cache
def _words() -> tuple[frozenset[str], tuple[str, ...]]:
    """Every whole word that is known, and the beginnings of those that may have any ending, longest first."""
    words = {word for phrases in (*CUES.values(), _SMALL_EN, _SMALL_PT) for word in re.findall(r"[a-z\d*]+", phrases)}
    stems = sorted(word.removesuffix("*") for word in words if word.endswith("*"))
    return frozenset(word for word in words if "*" not in word), tuple(sorted(stems, key=len, reverse=True))


def cues_in(outline: str) -> frozenset[str]:
    return frozenset(cue for cue, pattern in _patterns().items() if pattern.search(outline))


def position_of(cue: str, outline: str) -> int | None:
    """Where the last of the cue's phrases begins."""
    return max((found.start() for found in _patterns()[cue].finditer(outline)), default=None)


def is_known(word: str) -> bool:
    """Whether a folded word is a cue's or an everyday one, and so neither a name nor a typo."""
    whole, stems = _words()
    return word in whole or word.startswith(stems)


def respelt(word: str) -> str:
    """Return the known word that an unknown one is a slip of one letter from, or else the word itself."""
    whole, stems = _words()
    if len(word) < _SHORTEST_TYPO or is_known(word):
        return word
    near = (each for each, *_ in process.extract(word, sorted(whole), scorer=OSA.distance, score_cutoff=1))
    # One other letter makes another word too often: "stack" is no "stock".
    if slip := next(
        (each for each in near if len(each) != len(word) or sorted(each) == sorted(word) or len(word) > 6), ""
    ):
        return str(slip)
    for stem in stems:
        for length in (len(stem), len(stem) - 1, len(stem) + 1) if len(stem) >= _SHORTEST_STEM else ():
            if OSA.distance(stem, word[:length], score_cutoff=1) <= 1:
                return stem + word[length:]
    return word


def language_of(outline: str) -> str:
    """Return `pt-BR` or `en`, by the small words, or nothing if they do not tell."""
    words = outline.split()
    lead = sum(word in _PORTUGUESE_ONLY for word in words) - sum(word in _ENGLISH_ONLY for word in words)
    return "pt-BR" if lead > 0 else "en" if lead < 0 else ""
